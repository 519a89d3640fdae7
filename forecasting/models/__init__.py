"""One file a model family; `forecasting.registry` names them."""
