"""The features as a scikit-learn transformer.

It stays in this module because users' pickled pipelines name it.
"""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_array

from mdvsvm.errors import MdvsvmError
from mdvsvm.features import feature_set, measure_blocks, unflattened

# Of scikit-learn's estimator checks, with the reason, as its `expected_failed_checks` takes them.
INAPPLICABLE_CHECKS = {
    "check_n_features_in_after_fitting": "it learns nothing, so one instance serves all sizes",
    **{
        f"check_{name}": "its data are not blocks of whole samples"
        for name in (
            *("dict_unchanged", "dtype_object", "estimators_dtypes", "estimators_pickle"),
            *("f_contiguous_array_estimator", "fit_idempotent", "fit_score_takes_y"),
            *("methods_sample_order_invariance", "methods_subset_invariance"),
            *("pipeline_consistency", "transformer_data_not_an_array", "transformer_general"),
            "transformers_unfitted_stateless",
        )
    },
}


class MdvFeatures(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Blocks, (n, N, N) or flattened to (n, N*N), to features (n, F).

    `features` is "paper", "log", "multiscale" or "structure". With nothing to learn, `fit` only
    checks it.
    """

    def __init__(self, features: str = "paper", bit_depth: int = 8) -> None:
        self.features = features
        self.bit_depth = bit_depth

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        feature_set(self.features)
        if X is not None:
            self.n_features_in_ = _checked(X).shape[1]
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float32]:
        blocks = unflattened(_checked(X, ensure_min_samples=0))
        return measure_blocks(blocks, self.bit_depth, self.features).features

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        return np.array(feature_set(self.features).columns, dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.transformer_tags.preserves_dtype = []
        tags.input_tags.three_d_array = True
        return tags


def _checked(X: ArrayLike, **demands: int) -> NDArray[Any]:
    try:
        return np.asarray(check_array(X, allow_nd=True, **demands))
    except ValueError as error:
        raise MdvsvmError(str(error)) from None
