"""The yardstick for the climate signal: changes whose truth is known, beside those that Rainscale gives.

| Module | Job |
|---|---|
| `atmosphere`, `worlds`, `monsoon`, `unseen` | Synthetic worlds: their air, their rain, and what warming does to both |
| `runs`, `truth` | A world as a study's inputs, and its true changes |
| `stated` | The changes that a study states, in one form for all tables |
| `recovery`, `null` | The tables of the worlds, with warming and without |
| `iberia`, `kept` | The tables in which a real climate model is the truth |
"""
