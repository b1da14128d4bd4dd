"""Prints the keys of some methods. Version 0.2.0 wrote keys.json, which is never made again."""

import json

import composer
from composer.config import method_to_config
from composer.reproduction import De, Jade, Portfolio, Sbx
from composer.studies import identity
from composer.transfer import Chain, Prediction, Routing, Tlc


@composer.register("transfer", "eager")
class Eager(Tlc):
    boost: float = 2.0

    def swap_parents(self, run, state, batch):
        super().swap_parents(run, state, batch)


@composer.register("transfer", "more_eager")
class MoreEager(Eager):
    rate: float = 0.5


@composer.register("reproduction", "damped")
class Damped(composer.Reproduction):
    inner: composer.Reproduction = Sbx()
    others: tuple[composer.Reproduction, ...] = (De(),)

    def reproduce(self, run, state, batch):
        return self.inner.reproduce(run, state, batch)


@composer.register("reproduction", "listing")
class Listing(composer.Reproduction):
    parts: tuple = (De(), Sbx())

    def reproduce(self, run, state, batch):
        return self.parts[0].reproduce(run, state, batch)


def keys(method):
    config = method_to_config(method)
    del config["name"]
    source = identity.method_source(method)
    return [identity.method_key({"method": config}), source and source.text]


OWN = [Eager(), MoreEager()]
OWN += [Damped(inner=Jade()), Damped(inner=Portfolio()), Listing()]
OWN += [Chain(parts=[Eager(), Routing(transfer_rate=0.3)]), Prediction(predict=False)]
found = {name: keys(composer.get_method(name)) for name in composer.available("method")}
found |= {
    f"{n} {type(p).__name__}": keys(composer.Method(**{p.slot: p})) for n, p in enumerate(OWN)
}
for slot in ("mating", "reproduction", "transfer", "selection"):
    for name in composer.available(slot):
        base = type(getattr(composer.Method(**{slot: name}), slot))
        if base.__module__.startswith("composer."):
            cls = composer.register(slot, f"own_{name}")(type("Own", (base,), {}))
            found[f"{slot} own_{name}"] = keys(composer.Method(**{slot: cls()}))
print(json.dumps(found, indent=0))
