from pytest import approx

OTHERS = [
    'offers["wind"] = (90, -5); del offers["coal"]; load = 150',
    'offers = {"lignite": (1000.5, 31.7), "oil": (250, 240), "ct": (80, 240)}; load = 1330.5',
]


def check_answer(names):
    assert names["solved"].x == approx([60, 100, 40])
    assert names["price"] == approx(50)
    assert names["solved"].fun == approx(4300)
    assert names["grid"][names["values"].argmax()] == 50
    assert names["values"].max() == approx(4300)
    profit = names["settled"].units["profit"]
    assert profit.to_dict() == approx({"hydro": 2700, "coal": 3000, "gas": 0})
