"""Writes the pages of the reference that are made from the code: python -m docs._generate"""
