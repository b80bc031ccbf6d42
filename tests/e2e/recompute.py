"""Works out every error, uncertainty and verdict of a record again, as an auditor would.

    calstation records show NUMBER --json | python3 recompute.py

It uses the single readings and the snapshots, and neither the station's code nor its budgets.
A sensor module's host and a manual source are not covered.
"""

import json
import math
import statistics
import struct
import sys

ROOT3 = math.sqrt(3)


def student(degrees):
    """The t with 95.45 % between -t and t, by integrating the density."""
    if degrees > 1e6:
        return 2.0
    n = max(math.floor(degrees + 1e-9), 1)
    scale = math.exp(math.lgamma((n + 1) / 2) - math.lgamma(n / 2)) / math.sqrt(n * math.pi)
    t = area = 0.0
    while True:
        density = 2 * scale * (1 + (t + 0.001) ** 2 / n) ** (-(n + 1) / 2)
        if area + density * 0.002 >= math.erf(math.sqrt(2)):
            return t + (math.erf(math.sqrt(2)) - area) / density
        t, area = t + 0.002, area + density * 0.002


class Audit:
    def __init__(self, shown):
        self.record, self.bench, self.profile = shown["record"], shown["bench"], shown["profile"]
        self.references = {each["role"]: each for each in self.record["references"]}
        self.definitions = {role: shown["instruments"][each["definition_digest"]]
                            for role, each in self.references.items()
                            if "definition_digest" in each}

    def degrees_beyond(self, role):
        room = (self.record["ambient"] or {}).get("temperature_c")
        window = self.definitions[role]["temperature"] or {"within_c": 5}
        centre = self.bench[role.replace("-", "_")].get("calibrated_at_c", 23)
        return 0 if room is None else max(abs(room - centre) - window["within_c"], 0)

    def widening(self, role):
        share = (self.definitions[role]["temperature"] or {}).get("share_per_degree") or 0
        return 1 + share * self.degrees_beyond(role)

    def meter(self, role, function, value, setting):
        meter = self.definitions[role]["meter"]
        span = min((each for each in meter[function]["ranges"] if value * 1.05 <= each["up_to"]),
                   key=lambda each: each["up_to"])
        (speed,) = [each for each in meter[function]["speeds"] if each["setting"] == setting]
        limit = speed["floor"]
        for key, base in (("reading_percent", value), ("range_percent", span["range"])):
            limit += base / 100 * (span[key] * self.widening(role) + speed[key]
                                   + span.get(key + "_per_degree", 0) * self.degrees_beyond(role))
        return limit / (meter["coverage_factor"] or ROOT3)

    def corrections(self, roles, level):
        return [level * self.references[role]["corrections"]["uncertainty_percent"] / 200
                for role in roles if "corrections" in self.references.get(role, {})]

    def input_terms(self, point, level, quantity):
        """Standard uncertainties in volts or amperes; those with few degrees come as pairs."""
        readings = point.get("reference_samples")
        if readings:
            role = "transformer" if "transformer" in self.references else "shunt"
            part = self.bench["reference_meter"][role]
            ohms = part["ohms"] if role == "shunt" else part["burden_ohms"] / part["ratio"]
            terms = [self.meter("reference-meter", "ac_voltage", level * ohms,
                                point["meter_speed"]) / ohms,
                     level * part["uncertainty_percent"] / 200,
                     *self.corrections(("reference-meter", role), level)]
            if len(readings) > 1:
                terms.append((statistics.stdev(readings) / len(readings) ** 0.5, len(readings) - 1))
        else:
            table = self.bench["source"]["accuracy"] or self.definitions["source"]["accuracy"]
            row = next(row for row in table[quantity] if level <= row["up_to"] * (1 + 1e-9))
            terms = [(level * row["ppm"] / 1e6 + row["floor"]) * self.widening("source")
                     / (table["coverage_factor"] or ROOT3), *self.corrections(["source"], level)]
        if "reference-module" in self.references:
            terms.append(level * self.bench["reference_module"]["uncertainty_percent"] / 200)
        terms += [level * each["uncertainty_percent"] / 200
                  for each in self.bench["extra_uncertainties"]]
        single = struct.unpack("f", struct.pack("f", level))[0]
        step = 2.0 ** (math.frexp(single)[1] - 24)
        return [*terms, step / 2 / ROOT3, abs(point.get("check_deviation", 0)) / ROOT3]

    def output_terms(self, point):
        level, shunt = point["reference"], self.bench["output_meter"]["shunt"]
        terms = [abs(point.get("check_output_deviation", 0)) / ROOT3,
                 *self.corrections(("output-meter", "output-shunt"), level)]
        function, scale = ("dc_voltage", 1) if point["unit"] == "V" else ("dc_current", 1e-3)
        if shunt and point["unit"] == "mA":
            function, scale = "dc_voltage", shunt["ohms"] / 1000
            terms.append(level * shunt["uncertainty_percent"] / 200)
        terms.append(self.meter("output-meter", function, level * scale,
                                point["output_meter_speed"]) / scale)
        if point["frequency"]:
            ranges = [each for each in self.record["points"] if each["quantity"] != "output"]
            span = 16 if point["unit"] == "mA" else 10
            nominal = max(each["nominal"] for each in ranges)
            if point.get("reference_samples"):
                nominal = min((each["nominal"] for each in ranges),
                              key=lambda value: abs(value - point["reference_samples"][0]))
            terms += [term * span / 1.2 / nominal
                      for term in self.input_terms(point, nominal, ranges[0]["quantity"])]
        return terms

    def spread(self, point):
        def kind(each):
            return (each["phase"], each["quantity"], each["nominal"], each.get("from_attempt"),
                    each["quantity"] == "output" and each["frequency"] > 0)

        alike = [each["samples"] for each in self.record["points"] if kind(each) == kind(point)]
        degrees = sum(len(each) - 1 for each in alike)
        pooled = math.sqrt(sum(statistics.variance(each) * (len(each) - 1) for each in alike)
                           / degrees)
        own, count = statistics.stdev(point["samples"]), len(point["samples"])
        return max(own, pooled) / math.sqrt(count), count - 1 if own > 2 * pooled else degrees

    def tolerance(self, point):
        output, limit = self.profile["output"], self.profile["tolerance_percent"]
        if point["quantity"] != "output":
            return limit
        if output["tolerance"] is None or (point["frequency"] and limit is None):
            return None
        passed_on = 0 if not point["frequency"] else limit / 1.2 * (
            16 if point["unit"] == "mA" else 10)
        return (100 * output["tolerance"] + passed_on) / output["nominal"]

    def point(self, point):
        """The error and U in % of nominal, and the verdict."""
        reference = point["reference"]
        if point["quantity"] == "output":
            terms = self.output_terms(point)
        else:
            level = point["nominal"] * point["level_percent"] / 100
            # Behind a coil the top level is lowered.
            level = reference if reference < 0.995 * level else level
            terms = self.input_terms(point, level, point["quantity"])
            reference = statistics.fmean(point.get("reference_samples") or [reference])
        terms = [term if isinstance(term, tuple) else (term, math.inf)
                 for term in [*terms, self.spread(point)]]
        variance = sum(size ** 2 for size, _ in terms)
        weights = sum(size ** 4 / degrees for size, degrees in terms)
        factor = student(variance ** 2 / weights if weights else math.inf)
        expanded = 100 * factor * math.sqrt(variance) / point["nominal"]
        error = 100 * (statistics.fmean(point["samples"]) - reference) / point["nominal"]
        tolerance = self.tolerance(point)
        if tolerance is None:
            return error, expanded, "measured"
        guard = {"guard-band": 1, "simple": 0,
                 "z540.3-method-6": max(0, 1.04 - (tolerance / expanded) ** 0.38 / math.exp(0.54))}
        accepted = abs(error) <= tolerance - guard[self.profile["decision_rule"]] * expanded
        return error, expanded, "pass" if accepted else "fail"

    def verdict(self):
        phase = "as-found" if self.record["job"] == "verify" else "as-left"
        points = [each for each in self.record["points"] if each["phase"] == phase]
        if self.record["limit_switch"] == "fail" or any(
                self.point(each)[2] == "fail" for each in points):
            return "fail"
        stated = self.profile["tolerance_percent"] and not self.record["not_tested"]
        return "pass" if stated else "measured"


if __name__ == "__main__":
    audit = Audit(json.load(sys.stdin))
    for each in audit.record["points"]:
        print(each["phase"], each["quantity"], each["level_percent"], *audit.point(each))
    print(audit.verdict())
