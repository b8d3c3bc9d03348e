"""The symbols that units are made of, as people write them, each with its name in pint.

The list is closed on purpose: pint alone reads `C` as coulomb, `k` as Boltzmann's constant and `a` as a year.
"""

_SPELLINGS = {
    "meter": "m meter metre",
    "kilometer": "km",
    "decimeter": "dm",
    "centimeter": "cm centimeter centimetre",
    "millimeter": "mm MM millimeter millimetre",
    "micrometer": "um micron micrometer micrometre",
    "nanometer": "nm",
    "inch": "in inch inches",
    "foot": "ft foot feet",
    "kilogram": "kg Kg KG kilogram",
    "gram": "g gm gram",
    "milligram": "mg",
    "tonne": "t tonne",
    "pound": "lb lbs lbm pound",
    "second": "s sec secs second",
    "millisecond": "ms msec",
    "microsecond": "us",
    "minute": "min mins minute",
    "hour": "h hr hrs Hr hour",
    "day": "day days",
    "kelvin": "K k °K kelvin",
    "millikelvin": "mK",
    "degree_Celsius": "°C C celsius centigrade",
    "degree_Fahrenheit": "°F F fahrenheit",
    "degree_Rankine": "°R R rankine",
    "delta_degree_Celsius": "Δ°C",
    "delta_degree_Fahrenheit": "Δ°F",
    "watt": "W w watt",
    "milliwatt": "mW",
    "kilowatt": "kW KW kw Kw kilowatt",
    "megawatt": "MW",
    "horsepower": "hp",
    "joule": "J j joule",
    "millijoule": "mJ",
    "kilojoule": "kJ KJ kj Kj kilojoule",
    "megajoule": "MJ",
    "watt_hour": "Wh",
    "kilowatt_hour": "kWh",
    # Engineering tables use the International Table calorie and Btu, not the thermochemical ones.
    "international_calorie": "cal calorie",
    "kilointernational_calorie": "kcal Kcal kCal kilocalorie",
    "international_british_thermal_unit": "Btu BTU btu",
    "kilointernational_british_thermal_unit": "kBtu",
    "newton": "N newton",
    "millinewton": "mN",
    "kilonewton": "kN",
    "dyne": "dyn dyne",
    "force_pound": "lbf",
    "force_kilogram": "kgf kp",
    "pascal": "Pa pa PA pascal",
    "micropascal": "uPa",
    "millipascal": "mPa",
    "hectopascal": "hPa",
    "kilopascal": "kPa KPa kpa Kpa KPA kilopascal",
    "megapascal": "MPa Mpa MPA megapascal",
    "gigapascal": "GPa",
    "bar": "bar Bar BAR bars",
    "millibar": "mbar mBar",
    "standard_atmosphere": "atm",
    "technical_atmosphere": "ata",
    "psi": "psi PSI Psi psid",
    "torr": "torr Torr",
    "millimeter_Hg": "mmHg",
    "centimeter_Hg": "cmHg",
    "inch_Hg": "inHg",
    "millimeter_H2O": "mmWater",
    "centimeter_H2O": "cmWater",
    "meter_H2O": "mWater",
    "inch_H2O": "inWater",
    "foot_H2O": "ftWater",
    "liter": "L l lit ltr liter litre",
    "milliliter": "mL ml cc",
    "gallon": "gal gallon",
    "gallon / minute": "GPM gpm",
    "gallon / hour": "GPH gph",
    "liter / minute": "LPM lpm Lpm",
    "liter / hour": "LPH lph",
    "foot ** 3 / minute": "CFM cfm",
    "poise": "poise",
    "centipoise": "cP centipoise",
    "stokes": "stokes",
    "centistokes": "cSt centistokes",
    "ampere": "A amp ampere",
    "milliampere": "mA",
    "volt": "V volt",
    "millivolt": "mV",
    "microvolt": "uV",
    "kilovolt": "kV",
    "ohm": "Ω ohm",
    "kiloohm": "kΩ kohm",
    "hertz": "Hz hertz",
    "kilohertz": "kHz",
    "1 / minute": "rpm RPM",
    "mole": "mol mole",
    "millimole": "mmol",
    "kilomole": "kmol",
    "radian": "rad radian",
    "degree": "° deg degree",
    "percent": "% pct percent",
    "permille": "‰",
    "ppm": "ppm",
}

SYMBOLS = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}

PRESSURES = frozenset(
    name for name in _SPELLINGS if name.endswith(("pascal", "bar", "atmosphere", "psi", "torr", "_Hg", "_H2O"))
)
TEMPERATURES = frozenset({"kelvin", "degree_Celsius", "degree_Fahrenheit", "degree_Rankine"})

# The symbols that people run together, as in `kgK`, `mPas` and `hrft`; longest first.
JOINABLE = tuple(
    sorted(
        ("Btu BTU kmol mol mPa uPa Pa kW kJ kg lbm lb hr sec min ft cm mm °C °F °K W J N K k C F m s h").split(),  # noqa: SIM905
        key=len,
        reverse=True,
    )
)


def symbol_name(word: str) -> str | None:
    """The name in pint of one symbol. A word written out may be in any letter case, and in the plural."""
    if word in SYMBOLS:
        return SYMBOLS[word]
    lower = word.lower()
    for form in (lower, lower.removesuffix("s")):
        if len(form) >= 3 and form in SYMBOLS:
            return SYMBOLS[form]
    return None
