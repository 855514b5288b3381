"""Schedules and sensors. They run by themselves in a home whose settings name an input folder."""
