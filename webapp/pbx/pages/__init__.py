"""The pages that only the pbx has."""
