"""The method `sankoff`: progressive alignment of ensembles, with consistency."""
