"""Compiles each module of kernels to a twin beside it, `_name`, which `sidkit_core.base.viper` then uses.

pyproject.toml names `Build` as the build's step. As a script, this brings a checkout's twins up to date.
"""

import hashlib
import os
import runpy
import shutil
from pathlib import Path

from setuptools import Distribution, Extension
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parents[2]
CORE = Path("core")

as_cython = runpy.run_path(str(Path(__file__).with_name("translation.py")))["as_cython"]


class Build(build_ext):
    def finalize_options(self) -> None:
        self.sources = {
            ".".join([*path.parent.relative_to(CORE).parts, "_" + path.stem]): path
            for path in sorted(CORE.rglob("*.py"))
            if b"\n@micropython.viper" in path.read_bytes()
        }
        shipped = [path.as_posix() for path in sorted(Path("tools/kernels").glob("*.py"))]  # in an sdist
        self.distribution.ext_modules = [Extension(name, shipped, optional=True) for name in self.sources]
        super().finalize_options()

    def run(self) -> None:
        # The first release compiled whole modules, which Python would load in place of today's sources.
        for folder in (CORE, Path(self.build_lib)):
            for compiled in [*folder.rglob("[!_]*.so"), *folder.rglob("[!_]*.pyd")]:
                compiled.unlink()
        super().run()

    def build_extension(self, extension: Extension) -> None:
        source, target = self.sources[extension.name], Path(self.get_ext_fullpath(extension.name))
        text = as_cython(source.read_bytes())
        recipe = hashlib.sha256(text.encode()).hexdigest()
        twin = source.with_name(target.name)
        target.parent.mkdir(parents=True, exist_ok=True)
        if twin.exists() and recipe.encode() in twin.read_bytes():
            shutil.copy(twin, target)
            return
        from Cython.Compiler.Main import compile as to_c

        pyx = Path(self.build_temp, *extension.name.split(".")).with_suffix(".pyx")
        pyx.parent.mkdir(parents=True, exist_ok=True)
        pyx.write_text(f'{text}RECIPE = "{recipe}"\n', "utf-8")
        extension.sources = [to_c(str(pyx), full_module_name=extension.name).c_file]
        extension.define_macros = [("CYTHON_COMPRESS_STRINGS", "0"), ("CYTHON_CLINE_IN_TRACEBACK", "0")]
        if self.compiler.compiler_type == "unix":
            extension.extra_compile_args = ["-O2", "-g0", "-fwrapv", "-w"]
        super().build_extension(extension)


if __name__ == "__main__":
    os.chdir(ROOT)
    project = Distribution({"package_dir": {"": str(CORE)}, "cmdclass": {"build_ext": Build}})
    project.get_command_obj("build_ext").inplace = True
    project.run_command("build_ext")
