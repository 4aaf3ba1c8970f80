"""Words that hint at what a column or a row is. The numbers decide; these only weigh in."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache
from os.path import commonprefix


@lru_cache(4096)
def words(text: str) -> tuple[str, ...]:
    """A title's words, in lower case and without accents."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))
    return tuple(re.findall(r"[^\W_]+", bare))


def squeezed(text: str) -> str:
    return "".join(words(text))


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(map(squeezed, text.split()))


TOTAL = _vocabulary(
    "total totals subtotal grandtotal sum summe gesamt insgesamt gesamtsumme gesamtlast"
    " zwischensumme totale totali totaal totalt totales totaux suma soma somma somme summa razem"
    " ogółem celkem spolu ukupno skupaj összesen yhteensä kokku toplam jumlah σύνολο итого всего"
    " сумма разом всього 合计 总计 总和 合計 総計 總計 小计 小計 합계 총계 المجموع σ"
    " aggregate overall all"
)
MEAN = _vocabulary("average avg mean mittelwert durchschnitt moyenne promedio")
LOAD = _vocabulary(
    "load loads demand consumption last verbrauch nachfrage charge demande consommation demanda"
    " carga consumo carico"
)
AMOUNT = _vocabulary("pd mw value power")  # these mean the load only as a whole title
VARIANT = _vocabulary(
    "forecast forecasted actual actuals measured metered net gross residual old new day ahead"
    " real time high low base medium summer winter"
)
PLACE = _vocabulary("bus buses node nodes busbar knoten noeud nodo nudo barra")
AREA = _vocabulary("zone area region location substation site")
MEASUREMENT = _vocabulary("temperature temperatur temperatura humidity lmp qd mvar reactive")
DURATION = _vocabulary("hours duration dauer durée duración")
# Seldom a load, but a place may have such a name.
NO_LOAD = MEAN | _vocabulary(
    "temp weather price prices preis prix precio cost reserve reserves weight scenario wind solar"
    " pv renewable renewables generation"
)


def without(title: str, left_out: Collection[str]) -> str:
    """The other words of a title."""
    return " ".join(word for word in words(title) if word not in left_out)


def names_a_total(title: str) -> bool:
    return not TOTAL.isdisjoint(words(title))


def ends_as_a_total(title: str) -> bool:
    """As "Coal total" and "Total load" do, and "Total Gas Plant" and "Izmir-Soma" do not."""
    rest = without(title.lower().replace("-", ""), LOAD | AMOUNT | {"system", "capacity", "fleet"})
    return rest.rpartition(" ")[2] in TOTAL


def one_slip_apart(a: str, b: str) -> bool:
    """Whether one letter is missing, added or changed, or two neighbours are swapped.

    No cutoff of difflib says this: "mlil" and "mill" score less than "Upper West" and "Upper East".
    """
    same = len(commonprefix([a, b]))
    a, b = a[same:], b[same:]
    return a != b and (a[1:] in (b, b[1:]) or a in (b[1:], b[1::-1] + b[2:]))
