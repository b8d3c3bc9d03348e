"""The symbols that units are made of, as people write them, each with its name in pint.

The list is closed on purpose: pint alone reads `C` as coulomb, `k` as Boltzmann's constant and `a` as a year, `mil` as
an angle and `slpm` as a power.
"""

import re

from workbench.base.patterns import regex

_SPELLINGS = {
    "meter": "m meter metre м 米",
    "kilometer": "km Km",
    "decimeter": "dm",
    "centimeter": "cm см 厘米",
    "millimeter": "mm MM мм 毫米",
    "micrometer": "um micron мкм 微米",
    "nanometer": "nm",
    "angstrom": "Å",
    "thou": "mil",
    "inch": "in inch inches",
    "microinch": "uin",
    "yard": "yd",
    "mile": "",
    "mile / hour": "mph",
    "kilometer / hour": "kph kmph",
    "meter / second": "mps",
    "foot / minute": "fpm",
    "knot": "",
    "foot": "ft foot feet",
    "kilogram": "kg Kg KG kgs кг 千克",
    "gram": "g gm gms gramme",
    "milligram": "mg",
    "tonne": "t tonne",
    "pound": "lb lbs lbm pound",
    "ounce": "oz",
    "slug": "",
    "second": "s sec secs с 秒",
    "millisecond": "ms msec",
    "microsecond": "us",
    "minute": "min mins мин 分钟",
    "hour": "h hr hrs Hr ч 小时",
    "day": "",
    "week": "",
    "month": "",
    "year": "yr",
    "kelvin": "K k °K К",
    "millikelvin": "mK",
    "degree_Celsius": "°C C celsius centigrade °С 摄氏度",
    "degree_Fahrenheit": "°F F fahrenheit",
    "degree_Rankine": "°R R rankine",
    "delta_degree_Celsius": "Δ°C",
    "delta_degree_Fahrenheit": "Δ°F",
    "watt": "W w Вт",
    "milliwatt": "mW",
    "kilowatt": "kW KW kw Kw кВт 千瓦",
    "microwatt": "uW",
    "megawatt": "MW МВт",
    "gigawatt": "GW",
    "refrigeration_ton": "TR RT",
    "horsepower": "hp",
    "joule": "J j Дж",
    "millijoule": "mJ",
    "kilojoule": "kJ KJ kj Kj кДж",
    "megajoule": "MJ",
    "watt_hour": "Wh",
    "kilowatt_hour": "kWh kwh",
    "megawatt_hour": "MWh MWH",
    "gigajoule": "GJ",
    "erg": "",
    # Engineering tables use the International Table calorie and Btu, not the thermochemical ones.
    "international_calorie": "cal calorie",
    "kilointernational_calorie": "kcal Kcal kCal kilocalorie ккал",
    "megainternational_calorie": "Mcal megacalorie",
    "gigainternational_calorie": "Gcal gcal gigacalorie Гкал",
    "international_british_thermal_unit": "Btu BTU btu",
    "kilointernational_british_thermal_unit": "kBtu kbtu",
    "megainternational_british_thermal_unit": "MMBtu mmbtu",
    "international_british_thermal_unit / hour": "Btuh btuh",
    "kilointernational_british_thermal_unit / hour": "MBH",
    "newton": "N newton",
    "millinewton": "mN",
    "kilonewton": "kN KN",
    "dyne": "dyn dyne",
    "force_pound": "lbf",
    "force_kilogram": "kgf kp",
    "pascal": "Pa pa PA Па",
    "micropascal": "uPa",
    "millipascal": "mPa",
    "hectopascal": "hPa",
    "kilopascal": "kPa KPa kpa Kpa KPA кПа",
    "megapascal": "MPa Mpa MPA МПа",
    "gigapascal": "GPa",
    "bar": "bar Bar BAR бар",
    "millibar": "mbar mBar",
    "standard_atmosphere": "atm atmosphere",
    "technical_atmosphere": "ata",
    "psi": "psi PSI Psi psid",
    "ksi": "",
    "force_pound / foot ** 2": "psf",
    "torr": "torr Torr",
    "millitorr": "mTorr mtorr",
    "millimeter_Hg": "mmHg",
    "centimeter_Hg": "cmHg",
    "inch_Hg": "inHg",
    "millimeter_H2O": "mmWater",
    "centimeter_H2O": "cmWater",
    "meter_H2O": "mWater",
    "inch_H2O": "inWater",
    "foot_H2O": "ftWater",
    "liter": "L l lt lit ltr л",
    "milliliter": "mL ml cc",
    "microliter": "uL ul",
    "gallon": "gal gallon",
    "gallon / minute": "GPM gpm",
    "gallon / hour": "GPH gph",
    "liter / minute": "LPM lpm Lpm",
    "liter / hour": "LPH lph",
    "liter / second": "LPS lps",
    "milliliter / minute": "mlpm ccm",
    "meter ** 3 / hour": "CMH cmh",
    "foot ** 3 / second": "cfs",
    "foot ** 3 / minute": "CFM cfm",
    "foot ** 3 / hour": "cfh",
    "tonne / hour": "tph",
    "poise": "poise",
    "centipoise": "cP cPs cpoise",
    "stokes": "stokes",
    "centistokes": "cSt cst centistoke",
    "ampere": "A amp ampere",
    "milliampere": "mA",
    "volt": "V volt",
    "millivolt": "mV",
    "microvolt": "uV",
    "kilovolt": "kV",
    "ohm": "Ω ohm",
    "milliohm": "mΩ mohm mOhm",
    "kiloohm": "kΩ kohm",
    "megaohm": "MΩ Mohm MOhm megohm",
    "coulomb": "",
    "farad": "",
    "henry": "",
    "siemens": "",
    "tesla": "",
    "hertz": "Hz hertz",
    "kilohertz": "kHz khz",
    "megahertz": "MHz",
    "1 / minute": "rpm RPM",
    "mole": "mol mole",
    "millimole": "mmol",
    "kilomole": "kmol kgmol",
    "radian": "rad radian",
    "degree": "° deg degree",
    "percent": "% pct percent",
    "permille": "‰",
    "ppm": "ppm",
}

SYMBOLS = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
SYMBOLS |= {name: name for name in _SPELLINGS if name.isalpha()}

_WRITTEN_OUT = regex(
    "(giga|mega|kilo|hecto|deci|centi|milli|micro|nano|)"
    "(meter|gram|second|kelvin|watt|joule|newton|pascal|bar|liter|poise|amp(?:ere)?|volt|ohm|hertz|mole?)s?"
)

# Words with more than one meaning in use, each with the reason and the remedy.
_AMBIGUOUS = {
    r"(?i:mbtuh?)": "is a thousand Btu in the heating trade, and a million elsewhere. Write kBtu or MMBtu.",
    r"(?i:[sn]lp?[mh]|sccm|scf[mh]?|scmh|[sn]c?m3|sft3|nm?l|sl)": (
        "is a volume of gas at a standard state, and standards differ (0, 15, 20 or 25 °C), so it is neither the "
        "actual volume nor a mass. Write the plain unit, such as L/min, and multiply by the density at the meter's "
        "standard state with --define."
    ),
    r"(?i:tons?)": "may be a metric, short or long ton, or a ton of refrigeration. Write t, lb or TR.",
    r"mpa|mw|MOHM": "may start with milli or with mega. Write m for the first and M for the second, as in mW and MPa.",
    r"gr": "may be a gram or a grain. Write g for a gram.",
    r"(?i:cps)": "may be centipoise or cycles a second. Write cP or Hz.",
    r"(?i:fps)": "may be feet or frames a second. Write ft/s or Hz.",
    r"(?i:therms?)": "differs between countries. Write MJ or Btu.",
}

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
    if found := _WRITTEN_OUT.fullmatch(lower.replace("metre", "meter").replace("litre", "liter")):
        return found[1] + {"amp": "ampere", "mol": "mole"}.get(found[2], found[2])
    for form in (lower, lower.removesuffix("s")):
        if len(form) >= 3 and form in SYMBOLS and not ambiguity(word):
            return SYMBOLS[form]
    return None


def ambiguity(text: str) -> str | None:
    """If a word of the text has several meanings: a sentence that says so, and what to write."""
    for word in re.findall(r"[A-Za-z]+3?", text.replace("³", "3").replace("^", "")):
        for pattern, reason in _AMBIGUOUS.items():
            if re.fullmatch(pattern, word):
                return f"{word} {reason}"
    return None
