"""Tables, figures and the report, all from the file of measurements."""
