"""CSV files of measurements, for a calibration."""
