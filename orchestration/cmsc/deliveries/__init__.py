"""What the home was given, which of it is in force, and what the home asks when rows go missing.

`reading.Reading` is the way in: it takes what is `Kept` one step on, to the input folder as it is now.
"""
