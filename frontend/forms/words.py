"""What the settings are called in forms, where their keys do not say enough."""

from campaigns.analysis.uncertainty.wording import REMEDY_LABELS
from campaigns.presentation.ti_limits import METRICS, unit_of
from frontend.forms.schema import Words
from uncertainty.methods import GRADIENTS_PCT_PER_KM, METHODS
from uncertainty.sensitivity.variables import SEA_VARIABLES, VARIABLES

READING: Words = {
    "timezone": "Time zone",
    "timezone?": "UTC, +01:00, or a name such as Europe/Oslo. Empty takes it from the file.",
    "stamp": "A timestamp marks",
    "stamp?": "",
    "stamp=": "What the file says",
    "stamp=start": "The start of its 10 minutes",
    "stamp=end": "The end of its 10 minutes",
    "date_order?": "",
    "date_order=": "What the file shows",
    "date_order=dmy": "Day first (31/01/2025)",
    "date_order=mdy": "Month first (01/31/2025)",
    "missing": "Missing-value codes",
    "missing?": "Beside the usual ones, with commas between: -99.9, 999.",
    "extra_columns": "Extra columns",
    "columns_by_file": "Columns by file name",
    "encoding": "Text encoding",
    "encoding?": "Such as cp1250. Leave it empty for UTF-8, UTF-16, UTF-32 and Windows-1252.",
}

SIDE: Words = {
    **READING,
    "kind": "Instrument",
    "north": "North is",
    "serials": "Serial numbers after a swap",
    "corrections": "Dated corrections",
    "corrections?": "Each applies from its start up to its end; leave either empty for no limit.",
    "columns": "Only these sensors",
    "columns?": "Such as speed@80:N. Empty means all.",
    "logger_direction_offset_deg": "Offset in the logger (°)",
    "speed_slope": "Right cup slope",
    "speed_offset_ms": "Right cup offset (m/s)",
    "logger_speed_slope": "Cup slope in the logger",
    "logger_speed_offset_ms": "Cup offset in the logger (m/s)",
}

ANALYSIS: Words = {
    "month": "A month is",
    "month?": "",
    "month=": "As in the criteria",
    "month=30-day": "30 days from the start",
    "month=calendar": "A calendar month",
    "empty_rows": "A row with no valid speed is",
    "empty_rows?": "For system availability. Undecided leaves a limit open where it matters.",
    "empty_rows=": "Undecided",
    "as_of": "Judge as of (UTC)",
    "hub_height_m?": "Results are shown at this height first. Between two gates it is derived.",
    "follow_water_level": "Let the gates follow the water level",
    "follow_water_level?": "Where a height is derived and the files give one. Not for a lidar "
    "that stands on land or on a platform.",
    "interpolate": "Derive the device’s wind at each reference height",
    "interpolate?": "Between the two gates around it. Nothing is extrapolated.",
    "heights": "Heights to compare",
    "heights?": "With no rows, each reference height pairs with the nearest device height within "
    "5 %, and a deployment uses every gate. Heights here include each side’s offset.",
    "reference": "Reference (m)",
    "device": "Device (m)",
    "exclude_sectors_deg": "Excluded sectors (°)",
    "exclude_sectors_deg?": "By reference direction, clockwise: 345-15, 170-190.",
    "min_availability_pct": "Least lidar availability (%)",
    "min_cnr_db": "Least CNR (dB)",
    "max_cnr_db": "Greatest CNR (dB)",
    "max_speed_ms": "Greatest speed (m/s)",
    "max_ti": "Greatest TI (fraction)",
    "ti_column": "Sensor for that TI",
    "ti_column?": "Such as ti@100. Each height’s own if empty.",
    "sea_state?": "",
    **{f"variable={name}": VARIABLES[name].title for name in SEA_VARIABLES},
    "lowest": "Keep from",
    "highest": "Keep up to",
    "ti_limits": "TI limits",
    "ti_limits?": "A set chosen here replaces those that you enter under Criteria.",
    "ti_limits=": "As in the criteria",
    "ti_limits=fugro-2023": "Fugro’s two levels (2023)",
}

ALARMS: Words = {
    "silence_margin_h": "Margin (h)",
    "mooring_latitude_deg": "Latitude (°)",
    "mooring_latitude_deg?": "In decimal degrees; south is negative.",
    "mooring_longitude_deg": "Longitude (°)",
    "mooring_longitude_deg?": "West is negative.",
    "height_lost_below_pct": "A height is lost under (%)",
    "other_height_above_pct": "While another is over (%)",
    "ignored_heights_m?": "As built, with commas between. They raise no alarm.",
    "frozen_h": "Frozen after (h)",
    "gain_pct": "Speed (%)",
    "compass_deg": "Direction (°)",
    "baseline_start": "Learn what is normal from (UTC)",
    "baseline_start?": "Set it after a deck sensor was replaced. Empty means from the start.",
    "housekeeping": "Limits",
    "housekeeping?": "For a signal such as battery_voltage (V), fuel_level (%) or tilt (°). Three "
    "readings in a row outside its limits raise an alarm.",
    "min": "Least",
    "max": "Greatest",
}

PROFILE: Words = {
    **ANALYSIS,
    "month?": "",
    "min_speed_ms": "Least speed (m/s)",
    "speed_cut": "That speed applies to",
    "speed_cut=reference_from": "The reference, inclusive",
    "speed_cut=both_above": "Both sides, exclusive",
    "min_temperature_c": "Least air temperature (°C)",
    "icing": "Remove icing",
    "speed_fit": "Fit speed on",
    "speed_fit=records": "10-minute values",
    "coverage_records": "Pairs in each bin",
    "reference_outages_count": "Reference outages count",
    "ti_limits?": "Each must hold in every 1 m/s bin of its range. The rows of one level give one "
    "verdict, which is no part of a stage. An empty lower limit mirrors the upper.",
    **{f"error={name}": f"{label} ({unit_of(name)})" for name, label in METRICS.items()},
    "lower_pct": "Lower limit",
    "lower_pct?": "",
    "upper_pct": "Upper limit",
}

MAST: Words = {
    "device_bearing_deg": "Bearing of the device (°)",
    "device_distance_m": "Distance to the device (m)",
    "device_distance_m?": "It is also the separation in the uncertainty.",
    "cone_half_angle_deg": "Half-angle of the lidar’s cone (°)",
    "mast_width_m?": "Gives the mast’s wake on the cone. Empty takes the fleet’s.",
    "boom_wake_width_deg": "Width of a cup’s wake sector (°)",
    "obstacles?": "Turbines and structures, as seen from the reference. The fleet’s are added.",
    "sensors": "Cups",
    "sensor_changes": "Changes to the fleet’s cups",
    "boom_deg": "Boom direction (°)",
    "calibration_ms": "Calibration uncertainty (m/s)",
    "finial_pct": "Lightning finial (%)",
    "serial": "Serial number",
}

METHOD: Words = {
    **{f"method={name}": method.label for name, method in METHODS.items()},
    **{f"remedy={name}": label for name, label in REMEDY_LABELS.items()},
    **{
        f"terrain={name}": f"{name.replace('-', ' ').capitalize()}, {gradient:g} %/km"
        for name, gradient in GRADIENTS_PCT_PER_KM.items()
    },
    "remedy": "Remedy for invalid bins",
    "remedy=": "None",
    "remedy?": "Without one, a height with an invalid bin gets no yield figure.",
    "separation_m?": "From device to reference. Empty takes it from the site’s layout.",
    "terrain?": "Gives the wind speed’s gradient over that distance.",
    "gradient_pct_per_km": "Own gradient (%/km)",
    "gradient_pct_per_km?": "Replaces the terrain’s.",
    "mounting_pct": "The device’s mounting (%)",
    "mounting_pct?": "Empty takes the method’s default.",
    "flow_pct": "Flow variation (%)",
    "flow_pct?": "Empty takes the method’s default.",
    "reference": "Calibration",
}

CALIBRATION: Words = {
    "constant_pct": "Uncertainty (%)",
    "mounting_pct": "Mounting (%)",
    "u_pct": "Uncertainty (%)",
    "u_ms": "Uncertainty (m/s)",
    "classification_source": "Classification report",
    "same_time_and_place": "Calibrated here, during this campaign",
    "correction_applied": "Its fitted correction is applied here",
    "spans": "Assumed range",
    "calibration_means": "Mean in the calibration",
    "site_means": "Mean here",
}

MOTION: Words = {
    "cone_half_angle_deg": "Half-angle of the cone (°)",
    "scan_turn": "The beam turns",
    "stamp": "A row’s time marks its",
    "stamp?": "",
    "stamp=start": "First beam",
    "stamp=end": "Last beam",
    "height_order=down": "From the top down",
    "height_order=up": "From the bottom up",
    "directions": "Directions count from",
    "directions?": "",
    "directions=lidar": "The lidar’s north mark",
    "angle_unit?": "",
    "angle_unit=deg": "Degrees",
    "angle_unit=rad": "Radians",
    **{f"{name}_positive": f"Positive {name} is" for name in ("roll", "pitch", "yaw", "heave")},
    "max_lag_s": "Largest lag (s)",
    "max_gps_offset_s": "Largest offset from GPS (s)",
    "max_gap_s": "Longest step (s)",
    "max_gap_s?": "A longer one between two motion samples is a gap.",
    "timezone": "Time zone",
    "timezone?": "Of stamps that name none. If empty, the device’s, or else UTC.",
    "date_order?": "",
    "date_order=": "As for the device",
    "date_order=dmy": "Day first",
    "date_order=mdy": "Month first",
}
