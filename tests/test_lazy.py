import subprocess
import sys


def test_the_stages_are_attributes_that_load_on_first_use():
    program = """
import sys, fptkc
for stage in "constraints td simplify dp encode circuit reasoning languages".split():
    assert getattr(fptkc, stage) is sys.modules[f"fptkc.{stage}"]
assert fptkc.languages.separability.ct and not hasattr(fptkc, "nothing")
"""
    lazily = "import sys, fptkc; assert 'fptkc.td' not in sys.modules"
    assert subprocess.run([sys.executable, "-P", "-c", lazily + program]).returncode == 0
