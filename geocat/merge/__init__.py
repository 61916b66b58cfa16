"""One catalogue from many agencies: grouping solutions, reviewing and comparing them."""
