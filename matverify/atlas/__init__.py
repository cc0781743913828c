"""The atlas: the best scheme found and both bounds, for every setting of some families."""
