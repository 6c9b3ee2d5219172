"""The IDF workflow. The command, a study's gauges and its imported ensembles all go through these modules.

`runs` cuts a climate run to its years, `basis` settles what the durations rest on, `curves` fits them as the
`choices` say, `outlook` compares a scenario with its baseline, and `tables` gives the results. The other modules are
named for their subjects.
"""
