// What the screens of a chip document need: fields to type in, a progress bar, and pictures.

let field; // the one that the keys on the screen type in

export const fields = {
  show(screen) {
    this.all = [...screen.querySelectorAll(".fields input")];
    this.choose(this.all[0]);
  },
  choose(input) {
    field?.classList.remove("current");
    field = input;
    field?.classList.add("current");
  },
  text() {
    return this.all.map((input) => input.value).join("\n");
  },
  // An empty key deletes, and goes back from an empty field.
  press(key) {
    if (key && "digits" in field.dataset && !/\d/.test(key)) return;
    if (!key && !field.value) this.choose(this.all[this.all.indexOf(field) - 1] ?? field);
    const kept = field.value.length < field.maxLength ? field.value : "";
    field.value = key ? kept + key : field.value.slice(0, -1);
    if (field.value.length === field.maxLength) this.choose(this.all[this.all.indexOf(field) + 1] ?? field);
    field.focus();
  },
};

addEventListener("focusin", ({ target }) => target.matches(".fields input") && fields.choose(target));

export function showProgress(label, percent) {
  for (const part of label?.children ?? []) part.hidden = false;
  label?.querySelector("progress").setAttribute("value", percent);
}

// A picture is drawn from its bytes. With an address, even a data one, the browser might keep it in a cache.
export async function paint(canvas) {
  const bytes = Uint8Array.from(atob(canvas.dataset.picture), (character) => character.charCodeAt(0));
  const bitmap = await createImageBitmap(new Blob([bytes]));
  Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
  canvas.getContext("2d").drawImage(bitmap, 0, 0);
  bitmap.close();
}
