-- The relevant rings through one atom, a row for each sli class.
-- `atoms` is one ring of the class. In a class of several rings, it may be another that has the atom.
-- needs: sli_classes
-- atom: the atom's number in the input file (default: 1)
-- structure: the position of the molecule or frame, from 0 (default: 0)
-- dataset: keep only this dataset (default: all)
SELECT dataset, structure, sli_id, size, n_rings, p_basis, atoms
FROM counted_classes()
WHERE dataset = coalesce($dataset, dataset) AND structure = $structure
  AND (list_contains(atoms, $atom) OR list_contains(flatten(member_bonds), $atom))
ORDER BY dataset, size, sli_id
