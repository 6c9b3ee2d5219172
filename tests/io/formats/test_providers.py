"""Each provider's products, in small files of our own making. The values are invented."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InputError, NeedsOption
from engine.core.series import stations_of
from engine.core.time.calendars import dates_of
from tests.io.support import EDITS, assert_damaged_copy_is_read_or_refused, workbook_of
from tests.support import read, workspace, zipped

NAN = np.nan
MONTHS = "JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC"
DAYS_OF_2001 = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def gsod_line(date, rain):
    unread = "30.0 24  1010.0 24  9999.9  0    6.0  6    4.0 24    9.0  999.9"
    return f"012340 99999  {date}    50.0 24    {unread}    59.0*   41.0  {rain} 999.9  010000\n"


def power(headings, rows, parameter="PRECTOTCORR  MERRA-2 Precipitation Corrected (mm/day)"):
    place = "Location: latitude  -9.5   longitude 20.25\nelevation from MERRA-2: Average for region = 85.5 meters"
    return f"-BEGIN HEADER-\n{place}\n{parameter} \n-END HEADER-\n{headings}\n{rows}"


def hidroweb(name, *months):
    days = [f"{name}{day:02}" for day in range(1, 32)]
    headings = ["EstacaoCodigo", "NivelConsistencia", "Data", "MediaDiaria", *days, *(f"{day}Status" for day in days)]
    lines = ["Sistema de Informações Hidrológicas", "", ";".join(headings)]
    for level, is_mean, values, statuses in months:
        cells = ["0123", level, "01/02/2001", is_mean, *values, *["0"] * (31 - len(values))]
        lines.append(";".join([*cells, *statuses, *["1"] * (31 - len(statuses))]) + ";")
    return "\n".join(lines)


def ehyd(series, unit, rows):
    return (
        "Messstelle:  ;Au\nHZB-Nummer:  ;100001\nHöhe:\n gültig seit: ;Höhe [m ü.A.]:\n  01.04.2012  ;753\n"
        "  01.01.1902  ;710\nGeographische Koordinaten:\n  01.04.2012  ;14 30 00  ;47 15 00\n"
        f"  01.01.1902  ;14 00 00  ;47 00 00\nExportzeitreihe:  ;{series}\nEinheit:  ;{unit}\nWerte:\n{rows}"
    ).encode("cp1252")


def february(*values):
    return [*values, *[0] * (28 - len(values))]


GSOD_HEADINGS = (
    "STN--- WBAN   YEARMODA    TEMP       DEWP      SLP        STP       VISIB      WDSP     MXSPD   GUST"
    "    MAX     MIN"
    "   PRCP   SNDP   FRSHTT\n"
)
METEO_PLACE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
METEO = METEO_PLACE + "50.5,8.25,100.0,3600,Europe/Berlin,CET\n\n"
HOURLY_POWER = ("YEAR,MO,DY,HR,PRECTOTCORR", "2001,1,1,0,24\n2001,1,1,1,0\n2001,1,1,2,48")
FILES = {
    "gsod.op": GSOD_HEADINGS
    + gsod_line(20010101, " 0.10G")
    + gsod_line(20010102, "99.99 ")
    + gsod_line(20010103, " 0.00I"),
    "power_doy.csv": power("YEAR,DOY,PRECTOTCORR,RH2M", "2000,365,1.5,80\n2000,366,-999,80\n2001,1,0,80"),
    "power_bare.csv": "YEAR;MO;DY;T2M;PRECTOTCORR\n2001;1;1;5,5;1,5\n2001;1;2;6,5;0",
    "power_hours.csv": power(*HOURLY_POWER, "PRECTOTCORR  Precipitation Corrected (mm/hour)"),
    "power_hourly_rates.csv": power(*HOURLY_POWER),
    "power_sums.csv": power(
        f"PARAMETER,YEAR,{MONTHS},ANN", f"PRECTOTCORR,2001{',1' * 13}\nPRECTOTCORR_SUM,2001{',40' * 12},480"
    ),
    "power_region.csv": power(
        f"PARAMETER,YEAR,LAT,LON,{MONTHS},ANN",
        f"PRECTOTCORR,2001,1.5,30.0{',1' * 13}\nPRECTOTCORR,2001,2.0,30.0{',2' * 13}",
    ),
    "power_region_days.csv": power(
        "LAT,LON,YEAR,DOY,PRECTOTCORR", "1.5,30,2001,1,1\n2.0,30,2001,1,2\n1.5,30,2001,2,0\n2.0,30,2001,2,3"
    ),
    "meteo_hours.csv": METEO + "time,temperature_2m (°F),rain (inch),precipitation (inch)\n"
    "2001-01-01T01:00,50,0,0.1\n2001-01-01T02:00,41,0,NaN\n2001-01-01T03:00,32,0,0\n\n"
    "time,precipitation_sum (inch)\n2001-01-01,1\n2001-01-02,0",
    "meteo_unix.csv": METEO + "time,precipitation_hours (h),precipitation_sum (mm)\n978303600,3,1.5\n978390000,0,0",
    "meteo_places.csv": f"location_id,{METEO_PLACE}0,1.5,30.0,5,0,GMT,GMT\n1,2.0,31.0,NaN,0,GMT,GMT\n\n"
    "location_id,time,river_discharge (m³/s)\n0,2001-01-01,1\n0,2001-01-02,2\n1,2001-01-01,3\n1,2001-01-02,4",
    "daymet.csv": "Latitude: 35.5  Longitude: -84.25\nElevation: 300 meters\n"
    "year,yday,dayl (s),prcp (mm/day),tmax (deg c)\n2004.0,365.0,100,1.5,7\n2005.0,1.0,100,0,8\n2005.0,2.0,100,2,8",
    "knmi_hours.txt": "# STN    LON(east)   LAT(north)  ALT(m)   NAME\n# 999:   5.500   52.250   -1.90  DE PROEF\n"
    "# STN,YYYYMMDD,   HH,    T,   RH\n#\n  999,20010101,   23,  -99,   12\n  999,20010101,   24,   10,   -1\n"
    "  999,20010102,    1,   15,     ",
    "knmi_manual.txt": "RD = 24-uur som\n\nSTN,YYYYMMDD,   RD,   SX,\n001,20010101,   25,    0,\n"
    "001,20010102,    0,  997,",
    "knmi_months.txt": f"MONTHLY AND YEARLY SUM OF PRECIPITATION (0.1 mm)\nSTN,YYYY,{MONTHS},YEAR\n\n"
    f"999,2001{', 500' * 12},6000",
    "inmet_2001.csv": "REGIÃO:;S\nESTAÇÃO:;EXEMPLO\nCODIGO (WMO):;A999\nLATITUDE:;-15,5\nLONGITUDE:;-47,25\n"
    "ALTITUDE:;10,5\nDATA (YYYY-MM-DD);HORA (UTC);PRECIPITAÇÃO TOTAL, HORÁRIO (mm);"
    "TEMPERATURA DO PONTO DE ORVALHO (°C);TEMPERATURA DO AR - BULBO SECO, HORARIA (°C);\n"
    "2001-01-01;01:00;,8;10;20,5;\n2001-01-01;02:00;-9999;10;-9999;\n2001-01-01;03:00;0;10;21;",
    "bdmep_days.csv": "Nome: EXEMPLO\nCodigo Estacao: 89999\nLatitude: -15.5\nLongitude: -47.25\nAltitude: 10.5\n\n"
    "Data Medicao;PRECIPITACAO TOTAL, DIARIO(mm);TEMPERATURA MAXIMA, DIARIA(°C);\n"
    "2001-01-01;1,5;30;\n2001-01-02;null;31;\n2001-01-03;0;32;",
    "bdmep_months.csv": "Codigo Estacao: 89999\n\nData Medicao;NUMERO DE DIAS COM PRECIP. PLUV, MENSAL(número);"
    "PRECIPITACAO TOTAL, MENSAL(mm);\n2001-01-31;9;100.5;\n2001-02-28;3;20;\n2001-03-31;0;0;",
    "bdmep_earlier.txt": "Estacao;Data;Hora;Precipitacao;TempMaxima;\n89999;01/02/2001;0000;;30.5;\n"
    "89999;01/02/2001;1200;1.5;;\n89999;02/02/2001;0000;;31;\n89999;02/02/2001;1200;0;;",
    "inmet_page.csv": '"Data";"Hora (UTC)";"Temp. Ins. (C)";"Chuva (mm)"\n"01/02/2001";"0000";"20,5";"1,2"\n'
    '"01/02/2001";"0100";"20,0";"0,0"\n"01/02/2001";"0200";"20,0";"0,4"',
    "chuvas.csv": hidroweb("Chuva", ("1", "", ["9"], []), ("2", "", ["1,5", "", "80", "7"], ["1", "0", "4", "3"])),
    "vazoes.csv": hidroweb("Vazao", ("1", "0", ["9"], []), ("1", "1", ["1,234"], [])),
    "ehyd_days.csv": ehyd(
        "Niederschlag,I,Sum",
        "mm",
        "01.02.2001 07:00:00; 1,5\n02.02.2001 07:00:00;Lücke\n03.02.2001 07:00:00; 0\n04.02.2001 07:00:00;Lücke",
    ),
    "ehyd_months.csv": ehyd("Abfluss,I,Mit", "[m³/s]", "01.01.2001 00:00:00; 1,234\n01.02.2001 00:00:00; 2,000"),
    "ehyd_minutes.csv": ehyd(
        "Niederschlag\nHinweis: ;Werte von 0 sind zusammengefasst\nSummenintervall: ;1 Minute",
        "mm",
        "01.02.2001 07:00:00 0,000\n01.02.2001 09:00:00 0,100\n01.02.2001 09:01:00 Lücke\n01.02.2001 09:04:00 0,200",
    ),
    "dwd_spans.txt": "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN;RS_01;eor\n"
    "3;200101010000;200101010002;1;0.00;eor\n"
    "3;200101010003;200101010003;1;0.25;eor\n3;200101010004;200101010005;1;-999;eor",
    "dwd_recent.txt": "STATIONS_ID;MESS_DATUM;QN;RS_05;eor\n3;200101010005;1;0.25;eor\n3;200101010010;1;0.00;eor",
    "usgs.rdb": "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00045\t1_00045_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
    "USGS\t01\t2021-11-07 01:00\tPDT\t0.1\tA\nUSGS\t01\t2021-11-07 01:00\tPST\t0\tA\n"
    "USGS\t01\t2021-11-07 02:00\tPST\t1\tA",
    "camels.txt": "01000001 2001 01 01   100.00 A:e\n01000001 2001 01 02  -999.00 M\n01000001 2001 01 03     0.00 A",
    "metoffice.txt": "Testwick / Testwick Pier\nLocation 1E 2N, Lat 50.000 Lon -1.000, 9m amsl to 1990\n"
    "& then 3E 4N, Lat 51.500 Lon -1.250, 50 metres amsl\n   yyyy  mm   tmax    tmin      af    rain     sun\n"
    "              degC    degC    days      mm   hours\n   2001   1    5.0*   -1.0       3    52.9*\n"
    "   2001   2    ---     ---     ---     ---     ---\n"
    "   2001   3    7.0     1.0       0    10.0    80.1#  Provisional\n"
    "Site closed",
    "region.txt": "Areal values from HadUK-Grid\nMonthly, seasonal and annual total precipitation amount for Wales\n"
    "year"
    + "".join(f"{name:>7}" for name in f"{MONTHS},win,spr,sum,aut,ann".lower().split(","))
    + f"\n2001  100.5   20.0{' ' * 70}  333.3",
    "tmp1.tmp": "Station  north,south,\nLati         37.5      36.5\nLong        47.25     48.25\n"
    "Elev         1110      1663\n2000366010.5-01.5012.0002.0\n2001001-99.0-99.0013.0003.0",
    "hill.pcp": "hill.pcp: Precipitation data\nnbyr     tstep       lat       lon      elev\n"
    "   1         0    37.500    47.250  1110.000\n2001    1    1.50000\n2001    2  -99.00000\n2001    3    0.00000",
    "hill.tem": "hill\nnbyr tstep lat lon elev\n1 0 37.5 47.25 1110\n2001 1 10.5 -1.5\n2001 2 11 0",
    "p101.txt": "20010101\n1.5\n-99\n0\n",
    "t101.txt": "20010101,\n10.5,-1.5\n-99,-99\n11,0\n",
    "rclimdex.txt": "2001 1 1 1.5 10.5 -1.5\n2001 1 2 -99.9 -99.9 -99.9\n2001 1 3 0 11 0",
    "rclimdex_rain.csv": "2001,1,1,1.5,-99.9,-99.9\n2001,1,2,0,-99.9,-99.9",
    "climpact.csv": "Year,Month,Day,PR,TX,TN\n2001,1,1,1.5,10.5,-1.5\n2001,1,2,-99.9,-99.9,-99.9\n2001,1,3,0,11,0",
    "ghcn_saved_again.csv": "STATION,DATE,PRCP,TMAX\nXX000000001,2001-01-01,0.25,50\nXX000000001,2001-01-02,0,41",
    "ghcn_metric.csv": "STATION,DATE,TMAX\nXX000000001,2001-01-01,10.5\nXX000000001,2001-01-02,4.0",
    "ghcn_tenths.csv": "STATION,DATE,TMAX\nXX000000001,2001-01-01,205\nXX000000001,2001-01-02,40",
    "ghcnm.dat": "XX0000000012001TAVG -150  k" + " 1025  k" * 10 + "-9999   ",
    "knmi_warmth.txt": "MONTHLY AND YEARLY MEAN TEMPERATURES (0.1 degrees Celsius)\n"
    f"STN,YYYY,{MONTHS},YEAR\n999,2001{',  95' * 13}",
    "IDCJAC0009.csv": "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),"
    "Period over which rainfall was measured (days),Quality\nIDCJAC0009,009999,2001,01,01,1.5,1,Y\n"
    "IDCJAC0009,009999,2001,01,02,,,\nIDCJAC0009,009999,2001,01,03,80,2,Y\nIDCJAC0009,009999,2001,01,04,0,,Y",
    "IDCJAC0010.csv": "Product code,Bureau of Meteorology station number,Year,Month,Day,Maximum temperature (Degree C),"
    "Days of accumulation of maximum temperature,Quality\nIDCJAC0010,009999,2001,01,01,30.5,1,Y\n"
    "IDCJAC0010,009999,2001,01,02,,,\nIDCJAC0010,009999,2001,01,03,28,1,Y",
}

RIGHT = [
    ("gsod.op", "01234099999", "precip", "2001-01-01", [2.54, NAN, 0]),
    ("gsod.op", "01234099999", "tmax", "2001-01-01", [15, 15, 15]),
    ("power_doy.csv", None, "precip", "2000-12-30", [1.5, NAN, 0]),
    ("power_bare.csv", None, "precip", "2001-01-01", [1.5, 0]),
    ("power_hours.csv", None, "precip", "2001-01-01", [24, 0, 48]),
    ("power_hourly_rates.csv", None, "precip", "2001-01-01", [1, 0, 2]),
    ("power_sums.csv", None, "precip", "2001-01-01", [40] * 12),
    ("power_region.csv", "Point 30.0 2.0", "precip", "2001-01-01", 2 * DAYS_OF_2001),
    ("power_region_days.csv", "Point 30 2.0", "precip", "2001-01-01", [2, 3]),
    ("meteo_hours.csv", None, "precip", "2001-01-01", [2.54, NAN, 0]),
    ("meteo_hours.csv", None, "tmean", "2001-01-01", [10, 5, 0]),
    ("meteo_unix.csv", None, "precip", "2001-01-01", [1.5, 0]),
    ("meteo_places.csv", "Point 31.0 2.0", "flow", "2001-01-01", [3, 4]),
    ("daymet.csv", None, "precip", "2004-12-30", [1.5, NAN, 0, 2]),
    ("knmi_hours.txt", "999", "precip", "2001-01-01 22:00", [1.2, 0, NAN]),
    ("knmi_hours.txt", "999", "tmean", "2001-01-01 22:00", [-9.9, 1, 1.5]),
    ("knmi_manual.txt", "001", "precip", "2001-01-01", [2.5, 0]),
    ("knmi_months.txt", "999", "precip", "2001-01-01", [50] * 12),
    ("inmet_2001.csv", "A999", "precip", "2001-01-01", [0.8, NAN, 0]),
    ("inmet_2001.csv", "A999", "tmean", "2001-01-01", [20.5, NAN, 21]),
    ("bdmep_days.csv", "89999", "precip", "2001-01-01", [1.5, NAN, 0]),
    ("bdmep_days.csv", "89999", "tmax", "2001-01-01", [30, 31, 32]),
    ("bdmep_months.csv", "89999", "precip", "2001-01-01", [100.5, 20, 0]),
    ("bdmep_earlier.txt", "89999", "precip", "2001-02-01", [1.5, 0]),
    ("bdmep_earlier.txt", "89999", "tmax", "2001-02-01", [30.5, 31]),
    ("inmet_page.csv", None, "precip", "2001-01-31 23:00", [1.2, 0, 0.4]),
    ("chuvas.csv", "0123", "precip", "2001-02-01", february(1.5, NAN, NAN, 7)),
    ("vazoes.csv", "0123", "flow", "2001-02-01", february(1.234)),
    ("ehyd_days.csv", "100001", "precip", "2001-02-01", [1.5, NAN, 0, NAN]),
    ("ehyd_months.csv", "100001", "flow", "2001-01-01", [1.234, 2]),
    ("ehyd_minutes.csv", "100001", "precip", "2001-02-01 07:00", [*[0] * 120, 0.1, NAN, NAN, NAN, 0.2]),
    ("dwd_spans.txt", "3", "precip", "2001-01-01", [0, 0, 0, 0.25, NAN, NAN]),
    ("dwd_recent.txt", "3", "precip", "2001-01-01", [0.25, 0]),
    ("usgs.rdb", "01", "precip", "2021-11-07", [2.54, 0, 25.4]),
    ("camels.txt", "01000001", "flow", "2001-01-01", [2.8316847, NAN, 0]),
    ("metoffice.txt", "Testwick", "precip", "2001-01-01", [52.9, NAN, 10]),
    ("metoffice.txt", "Testwick", "tmax", "2001-01-01", [5, NAN, 7]),
    ("region.txt", "Wales", "precip", "2001-01-01", [100.5, 20, *[NAN] * 10]),
    ("tmp1.tmp", "north", "tmin", "2000-12-31", [-1.5, NAN]),
    ("tmp1.tmp", "south", "tmax", "2000-12-31", [12, 13]),
    ("hill.pcp", "hill", "precip", "2001-01-01", [1.5, NAN, 0]),
    ("hill.tem", "hill", "tmin", "2001-01-01", [-1.5, 0]),
    ("p101.txt", "p101", "precip", "2001-01-01", [1.5, NAN, 0]),
    ("t101.txt", "t101", "tmax", "2001-01-01", [10.5, NAN, 11]),
    ("rclimdex.txt", None, "precip", "2001-01-01", [1.5, NAN, 0]),
    ("rclimdex.txt", None, "tmin", "2001-01-01", [-1.5, NAN, 0]),
    ("rclimdex_rain.csv", None, "precip", "2001-01-01", [1.5, 0]),
    ("climpact.csv", None, "precip", "2001-01-01", [1.5, NAN, 0]),
    ("climpact.csv", None, "tmax", "2001-01-01", [10.5, NAN, 11]),
    ("ghcn_saved_again.csv", "XX000000001", "precip", "2001-01-01", [6.35, 0]),
    ("ghcn_metric.csv", "XX000000001", "tmax", "2001-01-01", [10.5, 4]),
    ("ghcn_tenths.csv", "XX000000001", "tmax", "2001-01-01", [20.5, 4]),
    ("ghcnm.dat", "XX000000001", "tmean", "2001-01-01", [-1.5, *[10.25] * 10, NAN]),
    ("knmi_warmth.txt", "999", "tmean", "2001-01-01", [9.5] * 12),
    ("IDCJAC0009.csv", "IDCJAC0009", "precip", "2001-01-01", [1.5, NAN, NAN, 0]),
    ("IDCJAC0010.csv", "IDCJAC0010", "tmax", "2001-01-01", [30.5, NAN, 28]),
]


def series_of(content, name, wanted="precip", **options):
    return next(record for record in read(content, name, **options).records if record.name == wanted)


def values_of(name, wanted="precip", **options):
    return series_of(FILES[name], name, wanted, **options).values[:, 0].tolist()


def codes_of(series):
    return {note.code for note in series.notes}


def as_windows_saves_it(content):
    text = content.decode("cp1252") if isinstance(content, bytes) else content
    return text.replace("\n", "\r\n").encode("utf-16")


@pytest.mark.parametrize("saved", [lambda content: content, as_windows_saves_it], ids=["plain", "utf-16"])
@pytest.mark.parametrize(("name", "station", "variable", "start", "values"), RIGHT, ids=[row[0] for row in RIGHT])
def test_a_product_gives_its_values_at_their_times(name, station, variable, start, values, saved):
    series = series_of(saved(FILES[name]), name, variable)
    stations = stations_of(series)
    assert station in stations if station else len(stations) == 1
    assert dates_of(series).seconds[0] == pd.Timestamp(start).timestamp()
    np.testing.assert_allclose(series.values[:, stations.index(station) if station else 0], values, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "position"),
    [
        ("power_doy.csv", (20.25, -9.5, 85.5)),
        ("power_region.csv", (30, 2, None)),
        ("meteo_places.csv", (31, 2, None)),
        ("daymet.csv", (-84.25, 35.5, 300)),
        ("knmi_hours.txt", (5.5, 52.25, -1.9)),
        ("inmet_2001.csv", (-47.25, -15.5, 10.5)),
        ("bdmep_days.csv", (-47.25, -15.5, 10.5)),
        ("ehyd_days.csv", (14.5, 47.25, 753)),
        ("metoffice.txt", (-1.25, 51.5, 50)),
        ("tmp1.tmp", (48.25, 36.5, 1663)),
        ("hill.pcp", (47.25, 37.5, 1110)),
    ],
)
def test_the_last_station_has_its_position(name, position):
    contents = read(FILES[name], name)
    station = contents.mentioned[-1]
    assert (station.lon, station.lat, station.altitude_m) == position
    assert station.id == stations_of(contents.records[0])[-1]


def test_a_renamed_station_keeps_its_position():
    (station,) = read(FILES["daymet.csv"], "daymet.csv", station="Hill").mentioned
    assert (station.id, station.lat) == ("Hill", 35.5)


def test_a_chosen_column_keeps_its_variable_and_unit():
    assert values_of("gsod.op", "tmin", column="MIN") == pytest.approx([5, 5, 5])
    assert values_of("gsod.op", "tmax", column="tmax") == pytest.approx([15, 15, 15])
    assert values_of("knmi_hours.txt", column="rh")[0] == pytest.approx(1.2)
    assert values_of("power_sums.csv", column="PRECTOTCORR") == pytest.approx(DAYS_OF_2001)
    assert values_of("meteo_hours.csv", column="precipitation_sum") == pytest.approx([25.4, 0])
    with pytest.raises(NeedsOption, match="PRECTOTCORR, RH2M"):
        values_of("power_doy.csv", column="RAIN")


def test_a_variable_is_picked_and_never_relabelled():
    assert [record.name for record in read(FILES["gsod.op"], "gsod.op", variable="tmin").records] == ["tmin"]
    with pytest.raises(InputError, match="holds no tmax"):
        values_of("knmi_manual.txt", variable="tmax")


def test_the_users_unit_and_station_count():
    assert values_of("knmi_manual.txt", unit="mm") == [25, 0]
    assert values_of("tmp1.tmp", "tmax", station="south") == [12, 13]


@pytest.mark.parametrize(
    ("name", "content", "option", "answer", "variable", "first"),
    [
        ("x.csv", "\n".join(HOURLY_POWER), "unit", "mm/day", "precip", 1),
        ("x.txt", "20010101\n1.5\n2.5\n", "variable", "precip", "precip", 1.5),
        ("x.csv", "STATION,DATE,TAVG\nXX000000001,2001-01,41.0\nXX000000001,2001-02,32.5", "unit", "°F", "tmean", 5),
        (
            "x.csv",
            METEO + "time,precipitation_sum_A (mm),precipitation_sum_B (mm)\n2001-01-01,1,2\n2001-01-02,0,0",
            "column",
            "precipitation_sum_B",
            "precip",
            2,
        ),
    ],
)
def test_a_question_offers_the_answer_that_gives_the_right_value(name, content, option, answer, variable, first):
    with pytest.raises(NeedsOption, match=answer) as question:
        read(content, name)
    assert question.value.option == option
    assert series_of(content, name, variable, **{option: answer}).values[0, 0] == pytest.approx(first)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("x.op", FILES["gsod.op"][:-30], "row 4.*whole line"),
        ("x.csv", power("YEAR,DOY,PRECTOTCORR", "2001,365,1\n2001,366,1"), "row 8: '366' is not a day of that year"),
        ("x.csv", power("YEAR,DOY,PRECTOTCORR", "2001,1,1,5"), "more cells than headings"),
        ("x.csv", power(f"PARAMETER,{MONTHS},ANN", f"PRECTOTCORR{',1' * 13}"), "climatology"),
        ("x.csv", hidroweb("Cota", ("1", "1", ["100"], [])), "neither rain"),
        ("x.csv", ehyd("Wasserstand", "cm", "01.01.2001 00:00:00; 100"), "no rain, flow"),
        ("x.csv", ehyd("Abfluss,I,Max,M", "m³/s", "01.01.2001 00:00:00; 100"), "extreme"),
        ("x.tmp", FILES["tmp1.tmp"][:-3], "row 6.*5 characters"),
        ("hill.slr", FILES["hill.pcp"], "radiation"),
        ("x.rdb", FILES["usgs.rdb"].replace("PDT", "XYZ"), "row 3: 'XYZ' is not a known time zone"),
    ],
)
def test_a_refusal_names_its_cause(name, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, name)


@pytest.mark.parametrize(
    "content",
    [
        "YEAR,MO,DY,T2M,rain\n2001,1,1,5,1.5\n2001,1,2,6,0",
        "STATION,DATE,PRCP\nHill,2001-01-01,1.5\nHill,2001-01-02,0",
        "20010101,1.5\n20010102,0\n20010103,0",
        "Data;Chuva (mm)\n13/01/2001;1,5\n14/01/2001;0",
    ],
)
def test_somebody_elses_table_is_not_taken_for_a_providers(content):
    rain = series_of(content, "gauge.csv")
    assert rain.values[0, 0] == 1.5
    assert "agency_format" not in codes_of(rain)


@pytest.mark.parametrize("rows", [("0 0 0", "5 7 2", "0 0 0"), ("8 12 4", "9 13 5", "7 11 3")])
def test_three_gauges_or_three_temperatures_are_not_rclimdex(rows):
    with pytest.raises(NeedsOption):
        read("\n".join(f"2001 1 {day} {row}" for day, row in enumerate(rows, 1)), "x.txt")


def test_gsods_zeros_are_missing_in_a_year_without_any_report():
    days = [(20001230, " 0.00I"), (20001231, " 0.00I"), (20010101, " 0.00I"), (20010102, " 0.10A")]
    rain = series_of(GSOD_HEADINGS + "".join(gsod_line(*day) for day in days), "x.op")
    np.testing.assert_allclose(rain.values[:, 0], [NAN, NAN, 0, 2.54])
    assert {"gsod_no_rain_reports", "ghcn_presumed_dry", "gsod_part_of_day"} <= codes_of(rain)


def test_totals_of_several_days_are_kept_only_on_request():
    assert values_of("chuvas.csv", multi_day="keep")[2] == 80
    assert {"agency_multi_day_totals", "agency_flags_values"} <= codes_of(series_of(FILES["chuvas.csv"], "x.csv"))
    rain = "XX000000001200101PRCP    0  a-9999      10  a" + "-9999   " * 28
    totals = "XX000000001200101MDPR-9999     900  a" + "-9999   " * 29
    np.testing.assert_allclose(series_of(f"{rain}\n{totals}", "x.dly").values[:, 0], [0, NAN, 1])
    np.testing.assert_allclose(series_of(f"{rain}\n{totals}", "x.dly", multi_day="keep").values[:, 0], [0, 90, 1])


def test_a_ghcn_csv_tells_of_presumed_zeros_and_totals_of_several_days():
    rows = ['XX000000001,2001-01-01,0.0,"P,,0",', "XX000000001,2001-01-02,,,90.0", 'XX000000001,2001-01-03,1.0,",,0",']
    rain = series_of("\n".join(["STATION,DATE,PRCP,PRCP_ATTRIBUTES,MDPR", *rows]), "x.csv")
    assert {"ghcn_presumed_dry", "agency_multi_day_totals"} <= codes_of(rain)


def test_hidrowebs_archive_is_read_without_its_water_levels():
    files = {"0123_Vazoes.csv": FILES["vazoes.csv"], "0123_Cotas.csv": hidroweb("Cota", ("1", "1", ["100"], []))}
    assert list(workspace({"0123.zip": zipped(files)}).entries) == ["0123_Vazoes.csv"]


@pytest.mark.parametrize(("name", "separator"), [("power_doy.csv", ","), ("meteo_hours.csv", ","), ("chuvas.csv", ";")])
def test_a_workbook_gives_what_the_text_gives(name, separator):
    rows = [line.split(separator) for line in FILES[name].splitlines()]
    np.testing.assert_allclose(series_of(workbook_of(rows), "x.xlsx", sheet="Data").values[:, 0], values_of(name))


@settings(max_examples=150)
@given(st.sampled_from(list(FILES)), EDITS)
def test_damaged_files_are_read_or_refused(name, edits):
    content = FILES[name]
    assert_damaged_copy_is_read_or_refused(content if isinstance(content, bytes) else content.encode(), name, edits)
