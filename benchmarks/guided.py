"""How many runs an IDA in OpenSees takes when the compiled solver starts it, and the proxy.

python benchmarks/guided.py [steel wall script panel] [--records 44]
"""

import argparse

from cases import FROM_THE_PROXY, HEADING, MODELS, RECORDS, ours, processes, show, spread

import sidesway

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", default=["steel"], help=", ".join(MODELS))
    parser.add_argument("--records", type=int, default=11)
    options = parser.parse_args()
    only = f"only = {[record.name for record in spread(RECORDS, options.records)]}\n"
    print(HEADING)
    with processes() as pool:
        for name in options.models:
            studies = [
                pool.submit(ours, name, label, 'method = "ida"\nfill = 0', only + more)
                for label, more in (("guided", ""), ("from-the-proxy", FROM_THE_PROXY))
            ]
            guided, proxy = (
                len(sidesway.Results(study.result()[1]).runs) / options.records for study in studies
            )
            remark = f"{proxy:.1f} from the proxy; {options.records} records"
            show(name, "runs a record in OpenSees", f"{guided:.2f}", "2.6", guided <= 2.6, remark)
