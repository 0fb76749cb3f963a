"""The papers that the engines follow: their instances, and their tables remade."""
