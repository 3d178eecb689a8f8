"""What an officer may do. Each role includes those before it."""

NONE, ENQUIRE, ISSUE, ADMINISTER = ROLES = ("none", "enquire", "issue", "administer")
