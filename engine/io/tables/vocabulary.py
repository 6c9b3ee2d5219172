"""The words that files use for variables, columns and months, in several languages.

To teach the reader a new word, add it to a list here. Words are compared as `normalised` gives them.
"""

import re
import unicodedata

from engine.core.time.jalali import JALALI_NAMES

# Arabic letters become their Persian twins. The joiners and the stretching stroke are dropped.
_PERSIAN_SPELLING = str.maketrans("يكىۀة", "یکیهه", "\u200c\u200d\u0640")


def normalised(text: str) -> str:
    """Text in lower case, with Persian letters for their Arabic twins, and without accents, blanks and signs.

    Examples
    --------
    >>> normalised("Année_2")
    'annee2'
    """
    decomposed = unicodedata.normalize("NFKD", text.translate(_PERSIAN_SPELLING))
    return re.sub(r"[\W_]", "", decomposed.casefold())


def _word_set(words: str) -> frozenset[str]:
    return frozenset(normalised(word) for word in words.split())


def _meaning_by_word(words_by_meaning: dict[str, str]) -> dict[str, str]:
    meanings = {}
    for meaning, words in words_by_meaning.items():
        for word in words.split():
            meanings[normalised(word)] = meaning
    return meanings


VARIABLE_BY_WORD = _meaning_by_word(
    {
        "precip": "precip precips precipitation prcp prec pr rain rainfall ppt rr rrr ptot niederschlag regen pluie "
        "neerslag nedbør nederbörd opady "
        "précipitations precipitación lluvia chuva precipitação pioggia yağış осадки بارش بارندگی باران",
        "flow": "flow discharge streamflow runoff abfluss durchfluss débit caudal vazão دبی آبدهی",
        "tmax": "tmax tasmax tx mxt maxt",
        "tmin": "tmin tasmin tn mnt mint",
        "tmean": "tmean tas tavg tmed tg tair",
    }
)
# A single letter names a variable only when it is the whole heading.
VARIABLE_BY_LETTER = {"p": "precip", "q": "flow", "t": "tmean"}

# A temperature may be named by two words, as in "Max Temp".
TEMPERATURE_WORDS = _word_set("temp t2m temperature temperatures temperatur temperatura دما دمای حرارت")
TEMPERATURE_BY_QUALIFIER = _meaning_by_word(
    {
        "tmax": "max maximum máxima حداکثر بیشینه ماکزیمم",
        "tmin": "min minimum mínima حداقل کمینه مینیمم",
        "tmean": "mean avg ave average media میانگین متوسط",
    }
)

EVAPORATION_WORDS = _word_set("pet etp et0 eto epot evap evaporation evapotranspiration évapotranspiration تبخیروتعرق")

# Words in a heading that name neither a variable nor a station.
FILLER_WORDS = _word_set(
    "obs observed daily monthly hourly total amount air river data value مقدار میزان روزانه ماهانه مجموع هوا درجه"
)
# Words that mark a column as being about the values, as in "Rain flag" or "Rain days".
FLAG_WORDS = _word_set("flag flags quality qual qc attributes code days type source status")
# Words for columns that tell versions of one value apart, and not stations.
QUALITY_WORDS = _word_set(
    "flag flags quality qc qa status version revision consistency consistência approval remark remarks comment comments"
)
# Words for a column that says what each row's value is of.
KIND_OF_VALUE_WORDS = _word_set("var variable param parameter parametro element elem measure quantity")
COUNTER_WORDS = _word_set("index counter record recno row seq sequence")
# Words for what is neither rain, flow nor the air's temperature.
OTHER_QUANTITY_WORDS = COUNTER_WORDS | _word_set(
    "humidity hum humid rh rhum hurs huss feuchte luftfeuchte humidité humedad umidade رطوبت moisture vapour vapor vp "
    "pressure press pres slp mslp psl baro barometer luftdruck druck pression presión pressão فشار "
    "wind windspeed ws wd wspd wdir gust gusts vent viento vento باد speed direction dir "
    "radiation rad srad solar irradiance strahlung radiación radiação uv sun sunshine insolation sonnenschein آفتابی "
    "cloud clouds cloudiness visibility snow snowfall snwd swe schnee schneehöhe neige nieve برف "
    "evaporation evap evapotranspiration pet etp et0 eto verdunstung تبخیر dew dewpoint soil ground grass sea water "
    "apparent bulb stage battery batt volt volts voltage signal rssi duration dauer durée hours probability "
    "anomaly weight error uncertainty"
)
# A heading that ends in one of these is of ids.
LABEL_WORDS = _word_set("id ids no nr num number codigo cod")
# Words that say how a quantity was measured, and not where.
QUALIFIER_WORDS = _word_set(
    "sum tot gauge gage corrected "
    "depth height level relative rel specific surface global net point wet cover of at the "
    "shortwave longwave atmospheric barometric potential reference actual pan fao pct percent deg cm mm day dia"
)
# What else the lines above a table give in the units of rain.
WORDS_ABOUT_A_GAUGE = _word_set(
    "elevation elev altitude alt höhe resolution precision accuracy threshold trace bucket tip diameter orifice level"
)

# The roles of columns that hold no measurements.
ROLE_BY_WORD = _meaning_by_word(
    {
        "year": "year yr yyyy yy jahr année año ano wateryear wy سال سالآبی",
        "month": "month mon mo mn mnth monat mois mes ماه",
        "day": "day dy tag jour día روز",
        "hour": "hour hr hh ساعت",
        "minute": "minute دقیقه",
        "date": "date yyyymmdd time datetime timestamp dates datum fecha تاریخ زمان",
        "station": "station stationid stationno stationcode site siteid siteno id gauge gaugeid code stn stnid staid "
        "stationsid climateid indicativo estación کد کدایستگاه ایستگاه",
        "name": "name stationname sitename location nombre نام نامایستگاه",
        "variable": "variable element parameter متغیر",
        "unit": "unit units واحد",
        "member": "member",
        "label": "label",
        "lon": "lon long lng longitude longitud طول طولجغرافیایی",
        "lat": "lat latitude latitud عرض عرضجغرافیایی",
        "altitude": "altitude alt elevation elev height stationelevation altitud ارتفاع",
    }
)
# "Persian year" has the role of "year".
CALENDAR_NAME = re.compile("|".join(sorted(_word_set("persian jalali shamsi gregorian شمسی خورشیدی میلادی"))))

_GREGORIAN_MONTH_NAMES = (
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "ژانویه فوریه مارس آوریل مه ژوئن ژوئیه اوت سپتامبر اکتبر نوامبر دسامبر",
    "january february march april may june july august september october november december",
)
_SHORTEST_ABBREVIATION = 3
_JUNE_OR_JULY = _word_set("jui ژوئ")  # in French and in Persian both months begin so
_JALALI_MONTH_NAMES = "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند"


def _gregorian_months() -> dict[str, int]:
    """The month of each name and of each of its abbreviations."""
    months = {}
    for names in _GREGORIAN_MONTH_NAMES:
        for month, name in enumerate(names.split(), start=1):
            word = normalised(name)
            for length in range(min(_SHORTEST_ABBREVIATION, len(name)), len(name) + 1):
                if word[:length] not in _JUNE_OR_JULY:
                    months[word[:length]] = month
    return months


def _jalali_months() -> dict[str, int]:
    """The month of each name, in Persian and in Latin letters."""
    months = {normalised("امرداد"): 5}  # Mordad's other name
    for names in (_JALALI_MONTH_NAMES.split(), JALALI_NAMES):
        for month, name in enumerate(names, start=1):
            months[normalised(name)] = month
    return months


_GREGORIAN_MONTH_BY_WORD = _gregorian_months()
_JALALI_MONTH_BY_WORD = _jalali_months()


def month_number(name: str) -> int | None:
    """The number of a Gregorian or a Jalali month, or None if the word names no month.

    Examples
    --------
    >>> [month_number(name) for name in ("Sept.", "août", "Mehr", "Total")]
    [9, 8, 7, None]
    """
    word = normalised(name)
    return _JALALI_MONTH_BY_WORD.get(word) or _GREGORIAN_MONTH_BY_WORD.get(word)


def is_jalali_month(name: str) -> bool:
    """Whether a word is the name of a Jalali month."""
    return normalised(name) in _JALALI_MONTH_BY_WORD
