"""Small files that show the layouts. Their values are made up, and say so."""

from engine.core.notes import SYNTHETIC

_TABLES = {
    "one_station.csv": "date,precip (mm),tmax (°C),tmin (°C)\n"
    "2020-01-01,0,11.2,1.5\n2020-01-02,4.6,8.1,2\n2020-01-03,,7.4,0.3",
    "precip_by_station.csv": "date,Hill (mm),Valley (mm)\n2020-01-01,0,0\n2020-01-02,4.6,3.1\n2020-01-03,0.2,",
    "long.csv": "station,date,flow (m3/s)\nWeir,2020-01-01,3.2\nWeir,2020-01-02,4.1\n"
    "Bridge,2020-01-01,7.5\nBridge,2020-01-02,8",
    "sub_daily.csv": "time,precip (mm)\n2020-01-01 00:00,0\n2020-01-01 00:10,0.4\n2020-01-01 00:20,1.2",
    "precip_by_month.csv": "year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n"
    "2019,35,30,41,29,15,3,2,1,1,12,26,34\n2020,28,44,37,20,9,0,0,2,0,18,31,40",
    "jalali.csv": "تاریخ,بارش (میلیمتر)\n1399/01/01,0\n1399/01/02,4.6\n1399/01/03,0.2",
    "annual_maxima.csv": "year,10min,1h,24h\n2019,8.1,17.5,41\n2020,6.4,14,52.3",
    "stations.csv": "id,name,lon,lat,altitude\nHill,Hill top,51.3,35.8,1700\nValley,Valley farm,51.4,35.6,1100",
}
TEMPLATES = {
    name: f"# {SYNTHETIC} Replace the rows, and delete this line.\n{table}\n".encode("utf-8-sig")
    for name, table in _TABLES.items()
}
