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
    """A scikit-learn transformer from blocks to the classifier's features.

    It learns nothing, so one instance serves all block sizes.

    Parameters
    ----------
    features : {"paper", "log", "multiscale", "structure"}, default="paper"
        The feature set.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.

    Attributes
    ----------
    n_features_in_ : int
        The length of the second axis of the blocks that `fit` was given.

    Examples
    --------
    >>> import numpy as np
    >>> from mdvsvm import MdvFeatures
    >>> MdvFeatures("paper").fit_transform(np.zeros((5, 16, 16))).shape
    (5, 3)
    """

    def __init__(self, features: str = "paper", bit_depth: int = 8) -> None:
        self.features = features
        self.bit_depth = bit_depth

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Check the feature set's name and the blocks' form.

        Parameters
        ----------
        X : array-like of shape (n, N, N) or (n, N * N)
            Integer luma samples.
        y : object, optional
            Ignored.

        Returns
        -------
        MdvFeatures
            This transformer.
        """
        feature_set(self.features)
        if X is not None:
            self.n_features_in_ = _checked(X).shape[1]
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float32]:
        """Compute each block's features.

        Parameters
        ----------
        X : array-like of shape (n, N, N) or (n, N * N)
            Integer luma samples. N is 8, 16 or 32.

        Returns
        -------
        ndarray of shape (n, n_features)
            In float32, in the order of `get_feature_names_out`.
        """
        blocks = unflattened(_checked(X, ensure_min_samples=0))
        return measure_blocks(blocks, self.bit_depth, self.features).features

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """Name the columns that `transform` gives.

        Parameters
        ----------
        input_features : object, optional
            Ignored.

        Returns
        -------
        ndarray of shape (n_features,)
            The names.
        """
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
