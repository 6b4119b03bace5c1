"""The workbench: a web page, served on this computer, on which a study is edited and checked as it changes."""
