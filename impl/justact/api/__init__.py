"""Each operation once, with every choice that is made for a user. Nothing here prints."""
