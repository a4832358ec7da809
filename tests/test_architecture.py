"""The rules of docs/architecture.md."""

import ast
import re
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

import verified_pricing as vp

PACKAGE = ROOT / "verified_pricing"
LAYERS = [
    {"errors", "version", "progress", "display"},
    {"files"},
    {"balls", "tables"},
    {"models"},
    {"certify", "crosscheck", "grids"},
    {"search", "results"},
    {"engine", "second_opinion"},
    {"certificates", "fixtures", "estimates"},
    {"api"},
    {"expansions", "compare", "sweeps", "adaptive"},
    {"plots", "audits", "testing"},
    {"cli"},
    {"__init__", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
OUTPUT = {"plots", "fixtures"}  # a result's own plot() and save() may reach up to these when they are called
MODULES = sorted(PACKAGE.rglob("*.py"))


def imports(path):
    """(what, whether it is of this package, whether it is inside a function)."""
    depth, tree = len(path.relative_to(PACKAGE).parts), ast.parse(path.read_text(encoding="utf-8"))
    late = {id(n) for f in ast.walk(tree) if isinstance(f, ast.FunctionDef) for n in ast.walk(f)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name.split(".")[0], False, id(node) in late) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level in (0, depth):
            for name in [node.module] if node.module else [alias.name for alias in node.names]:
                yield name.split(".")[0], node.level > 0, id(node) in late


def test_each_layer_imports_only_from_below():
    for path in MODULES:
        own = path.relative_to(PACKAGE).with_suffix("").parts[0]
        for name, internal, late in imports(path):
            if internal and name != own:
                assert LEVEL[name] < LEVEL[own] or (late and name in OUTPUT), f"{path} imports {name}"
            assert name != "verified_pricing" or own == "audits", f"{path} imports the package's top level"


def test_the_checker_uses_no_approximate_library():
    for path in (PACKAGE / "certify").glob("*.py"):
        assert not {"mpmath", "scipy", "sympy"} & {name for name, _, _ in imports(path)}, path
        assert "approx" not in re.findall(r'algorithm="(\w+)"', path.read_text(encoding="utf-8")), path


def test_every_lemma_that_the_code_names_is_stated():
    stated = {
        n
        for page in (ROOT / "proofs").glob("*.md")
        for n in re.findall(r"^## \w+ ([A-Z]\d)\b", page.read_text(encoding="utf-8"), re.M)
    }
    named = {
        n
        for path in MODULES
        for n in re.findall(r"(?:Lemma|Theorem|Corollary)s? ([A-Z]\d)\b", path.read_text(encoding="utf-8"))
    }
    index = (ROOT / "proofs" / "README.md").read_text(encoding="utf-8")
    assert named <= stated and all(re.search(rf"\b{name}\b", index) for name in stated)


@pytest.mark.parametrize(
    "name",
    [
        "Enclosure",
        "Estimate",
        "InputError",
        "Model",
        "NoPriceError",
        "UndecidedError",
        "audit",
        "check",
        "estimate",
        "exists",
        "grid",
        "model",
        "models",
        "moments",
        "open_sweep",
        "price",
        "sweep",
        "taylor",
        "verify",
    ],
)
def test_released_names_stay(name):
    assert name in vp.__all__ and callable(getattr(vp, name))


NEW_FAMILY = {
    "models/presets/consol.toml": 'family = "bond"\ntitle = "A consol"\nbeta = 0.9',
    "models/families/bond.py": """
from ..base import POSITIVE, Model, Parameter
class FAMILY(Model):
    family, _method = "bond", "bond"
    _PARAMETERS = {"beta": Parameter("discount factor", POSITIVE)}
    _EQUATIONS, _STATES, _UNITS = ("P = beta (1 + P)",), {"x": "unused"}, "coupons"
    def _prepare(self): self.beta = self._values["beta"]
    def _steady_state(self): return 0
""",
    "certify/bond.py": """
from ..balls.formula import log
from .base import BaseSolution, Decision, unless_below_one
def decide(model, witness): return unless_below_one("beta", log(model.beta)) or Decision("exists", "", True)
def conditions(model, witness): return []
class Solution(BaseSolution):
    def __init__(self, model, witness): self.beta, self.bits = model.beta, 64
    def level(self, state, quantity): return self.beta / (1 - self.beta)
""",
    "search/bond.py": """
def propose_existence(model): return {}
def propose(model, states, digits, quantity): return {}
""",
}


def test_a_new_family_is_four_new_files(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "verified_pricing")
    for name, text in NEW_FAMILY.items():
        (tmp_path / "verified_pricing" / name).write_text(text)
    code = """
import verified_pricing as vp
assert vp.price("consol", certificate="proof.json").lower == 9 and vp.verify("proof.json")
assert vp.check("consol", [0], [9.0]) and not vp.exists(vp.model("consol", beta=1))
assert [row["verdict"] for row in vp.sweep("consol", {"beta": "0.5:1:2"})] == ["exists", "diverges"]
"""
    finished = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
