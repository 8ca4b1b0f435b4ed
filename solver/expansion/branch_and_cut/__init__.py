"""The lower bound where whole options matter: the master, solved by branching while a search adds cuts."""
