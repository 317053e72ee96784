import subprocess
import sys
from pathlib import Path


def test_a_result_from_stored_rows_follows_its_dataset_through_every_change(tmp_path):
    script = Path(__file__).with_name("derived_result.py")
    done = subprocess.run([sys.executable, "-P", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
