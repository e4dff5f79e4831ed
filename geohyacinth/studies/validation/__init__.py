"""The model beside what was seen in the field."""
