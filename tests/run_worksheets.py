"""Execute the worksheets on the real ``sagemath`` kernel of this Python. With ``--save``, keep the new outputs."""

import os
import sys
from pathlib import Path

import nbclient
import nbformat

FOLDER = Path(__file__).resolve().parents[1] / "worksheets"


def main(arguments):
    # The kernel's specification runs whichever python3 is first on the path.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for path in [Path(a) for a in arguments if a != "--save"] or sorted(FOLDER.glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        nbclient.execute(
            notebook, str(path.parent), kernel_name="sagemath", timeout=300, record_timing=False, coalesce_streams=True
        )
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        if not any("image/png" in output.get("data", {}) for output in outputs):
            sys.exit(f"{path.name} shows no picture")
        if "--save" in arguments:
            for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
                cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]  # progress bars
            nbformat.write(notebook, path)
        print(f"{path.name}: ok", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
