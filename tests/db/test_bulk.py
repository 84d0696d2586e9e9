import math

from registry.db.bulk import copy_rows


def test_arrays_of_floats_are_stored_as_postgresql_would_read_them(sql):
    sql.execute("CREATE TEMPORARY TABLE arrays (id int, figures float8[])")
    given = [(5.5, 6, 1e300), (-math.inf,), (), None]
    copy_rows(sql, "pg_temp.arrays", ("id", "figures"), enumerate(given))
    stored = sql.execute("SELECT figures::text FROM arrays ORDER BY id").fetchall()
    assert stored == [("{5.5,6,1e+300}",), ("{-Infinity}",), ("{}",), (None,)]
