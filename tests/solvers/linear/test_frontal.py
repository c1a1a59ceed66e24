from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from solderlife.solvers.linear.basis import Basis
from solderlife.solvers.linear.blocks import BlockMatrix, product
from solderlife.solvers.linear.frontal import Frontal


def random_matrix(nodes, random):
    """A positive matrix of 3 x 3 blocks, whose graph may fall into several pieces."""
    links = sparse.random_array((nodes, nodes), density=min(2 / nodes, 1), rng=random) + sparse.eye_array(nodes)
    root = sparse.kron(links != 0, np.ones((3, 3))).toarray() * random.normal(size=(3 * nodes,) * 2)
    dense = root @ root.T + np.eye(3 * nodes)
    blocks = sparse.bsr_array(dense, blocksize=(3, 3))
    blocks.sort_indices()
    return dense, BlockMatrix.of(blocks.indptr, blocks.indices, blocks.data)


@settings(max_examples=25)
@given(st.integers(2, 300), st.integers(0, 1000), st.integers(1, 5))
def test_products_and_solves_agree_with_dense_algebra(nodes, seed, threads):
    random = np.random.default_rng(seed)
    (a, first), (b, second) = random_matrix(nodes, random), random_matrix(nodes, random)
    dense, terms = a + 0.5 * b, [(1.0, first), (0.5, second)]
    free, force = random.uniform(size=3 * nodes) > 0.1, random.normal(size=3 * nodes)
    basis = Basis(SimpleNamespace(size=3 * nodes, total=lambda local: local), 6)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOLDERLIFE_THREADS", str(threads))
        factor = Frontal(free)
        factor.update(terms)
        found = factor.solve(force)
        refined = found + factor.solve(force - dense @ found)
        assert product(terms, force) == pytest.approx(dense @ force)
        assert first.diagonal == pytest.approx(a.diagonal())
        basis.follow([first])
        vectors = np.array([basis.append(vector) for vector in random.normal(size=(4, 3 * nodes))])
        basis.follow([first, second])
        assert basis.projected(terms) == pytest.approx(vectors @ dense @ vectors.T)
        assert basis.combination(basis.inner(force)) == pytest.approx(vectors.T @ vectors @ force)
    exact = np.linalg.solve(dense[free][:, free], force[free])
    assert found[free] == pytest.approx(exact, abs=1e-3)  # The factor is kept in 16 bits.
    assert refined[free] == pytest.approx(exact, abs=1e-6)
    assert not found[~free].any()


def test_a_matrix_that_is_not_positive_is_refused():
    with pytest.raises(np.linalg.LinAlgError):
        Frontal(np.ones(30, dtype=bool)).update([(-1.0, random_matrix(10, np.random.default_rng(0))[1])])
