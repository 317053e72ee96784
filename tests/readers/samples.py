"""Small valid files of each format. All hold a triangle of carbon atoms."""

import numpy as np

TRIANGLE = np.array([[1.0, 1.0, 1.0], [2.5, 1.0, 1.0], [1.75, 2.25, 1.0]])
ROWS = ["1.000 1.000 1.000", "2.500 1.000 1.000", "1.750 2.250 1.000"]
CUBE = "pp pp pp\n0 10\n0 10\n0 10"


def dump(columns="id element x y z", rows=None, *, box=CUBE, step=0):
    rows = [f"{k + 1} C {row}" for k, row in enumerate(ROWS)] if rows is None else rows
    return (
        f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(rows)}\nITEM: BOX BOUNDS {box}\n"
        f"ITEM: ATOMS {columns}\n" + "".join(f"{row}\n" for row in rows)
    )


def xyz(comment="triangle", names="C C C"):
    return f"3\n{comment}\n" + "".join(f"{n} {row}\n" for n, row in zip(names.split(), ROWS, strict=True))


def data(
    line="{id} 1 {xyz}", *, style="", types="Masses\n\n1 12.011\n", header="", after="", title="triangle"
):
    atoms = "".join(line.format(id=k, xyz=row) + "\n" for k, row in zip((7, 3, 5), ROWS, strict=True))
    return (
        f"{title}\n\n3 atoms\n2 atom types\n{header}\n0 10 xlo xhi\n0 10 ylo yhi\n0 10 zlo zhi\n\n"
        f"{types}\nAtoms{style}\n\n{atoms}{after}"
    )


def reaxff(step=0):
    return f"""# Timestep {step}
#
# Number of particles 3
#
# Max number of bonds per atom 2 with coarse bond order cutoff 0.300
# id type nb id_1...id_nb mol bo_1...bo_nb abo nlp q
 7 1 2 3 5 0   1.100   0.400   1.500   0.000   0.010
 3 1 2 7 5 0   1.100   0.900   2.000   0.000  -0.020
 5 1 2 3 7 0   0.900   0.400   1.300   0.000   0.010
#
"""


def pdb_atom(serial, name, position, element="C", *, location=" ", residue="UNK"):
    x, y, z = position
    return (
        f"HETATM{serial:5} {name:4}{location}{residue:>3} A   1    {x:8.3f}{y:8.3f}{z:8.3f}"
        f"  1.00  0.00          {element:>2}\n"
    )


def cif(sites, *, columns="", symmetry="_symmetry_space_group_name_H-M 'P 1'", cell=(10, 10, 10, 90, 90, 90)):
    tags = ["length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma"]
    lengths = "".join(f"_cell_{tag} {value}\n" for tag, value in zip(tags, cell, strict=True))
    heads = "".join(f"_atom_site_{name}\n" for name in f"label fract_x fract_y fract_z {columns}".split())
    return f"data_test\n{lengths}{symmetry}\nloop_\n{heads}{sites}\n"


DATA_WITH_BONDS = data(header="2 bonds\n", after="\nBonds\n\n1 1 7 3\n2 1 3 5\n")
PDB_ATOMS = "".join(pdb_atom(k + 1, f" C{k + 1}", position) for k, position in enumerate(TRIANGLE))
PDB_MODEL = f"MODEL        1\n{PDB_ATOMS}ENDMDL\n"
CRYST1 = "CRYST1   10.000   10.000   10.000  90.00  90.00  90.00 P 1           1\n"
FRACTIONS = "0.100 0.100 0.100\n0.250 0.100 0.100\n0.175 0.225 0.100\n"
VASP_HEADER = "triangle\n1.0\n10 0 0\n0 10 0\n0 0 10\nC\n3\n"
CONFIGURATION = f"Direct configuration=     1\n{FRACTIONS}"
CIF = cif("C1 0.100 0.100 0.100\nC2 0.250 0.100 0.100\nC3 0.175 0.225 0.100")
CFG = (
    "Number of particles = 3\nA = 2.0 Angstrom\nH0(1,1) = 5 A\nH0(2,2) = 5 A\nH0(3,3) = 5 A\n"
    f".NO_VELOCITY.\nentry_count = 3\n12.011\nC\n{FRACTIONS}"
)
GRO = """triangle t= 0.0 step= 5
    3
    1UNK     CA    1  0.1000  0.1000  0.1000
    1UNK     CB    2  0.2500  0.1000  0.1000
    1UNK     CG    3  0.1750  0.2250  0.1000
   1.00000   1.00000   1.00000
"""
PSF = """PSF

       1 !NTITLE
 REMARKS a chain

       3 !NATOM
       1 A    1    UNK  CA   CT1    0.000000       12.0110           0
       2 A    1    UNK  CB   CT2    0.000000       14.0270           0
       3 A    1    UNK  X1   CT3    0.000000       12.0110           0

       2 !NBOND: bonds
       1       2       2       3
"""
_MMCIF_SITES = "group_PDB type_symbol label_atom_id label_alt_id label_comp_id label_asym_id label_seq_id"
_MMCIF_ENDS = [f"ptnr{n}_label_{what}_id" for n in (1, 2) for what in ("asym", "seq", "atom")]
MMCIF = (
    "data_TEST\n_symmetry.space_group_name_H-M 'P 21'\n"
    + "".join(f"_cell.length_{x} 20\n" for x in "abc")
    + "".join(f"_cell.angle_{x} 90\n" for x in ("alpha", "beta", "gamma"))
    + "loop_\n"
    + "".join(f"_struct_conn.{tag}\n" for tag in ["conn_type_id", *_MMCIF_ENDS])
    + "metalc A 1 SG B . CA\nhydrog A 1 CA B . CA\nloop_\n"
    + "".join(
        f"_atom_site.{tag}\n" for tag in f"{_MMCIF_SITES} Cartn_x Cartn_y Cartn_z pdbx_PDB_model_num".split()
    )
    + "".join(
        f"ATOM C CA . CYS A 1 0.0 0.0 {k}.0 {k}\nATOM S SG A CYS A 1 1.8 0.0 {k}.0 {k}\n"
        f"ATOM S SG B CYS A 1 0.0 1.8 {k}.0 {k}\nHETATM CA CA . CA B . 5.0 0.0 {k}.0 {k}\n"
        for k in (1, 2)
    )
)

FRAMES = {
    "a.dump": dump(),
    "a.xyz": xyz(),
    "a.extxyz": xyz('Lattice="10 0 0 0 10 0 0 0 10" Properties=species:S:1:pos:R:3 pbc="T T T" e=-1.5'),
    "a.pdb": PDB_MODEL,
    "a.xdatcar": VASP_HEADER + CONFIGURATION,
    "a.gro": GRO,
    "a.cfg": CFG,
}
"""Files that make a trajectory when written one after another."""
SAMPLES = {name: 2 * frame for name, frame in FRAMES.items()} | {
    "a.data": DATA_WITH_BONDS,
    "a.reaxff": reaxff(0) + reaxff(10),
    "a.ent": CRYST1 + PDB_ATOMS + "CONECT    1    2\nEND\n",
    "a.poscar": f"{VASP_HEADER}Direct\n{FRACTIONS}",
    "a.cif": CIF,
    "a.psf": PSF,
}
