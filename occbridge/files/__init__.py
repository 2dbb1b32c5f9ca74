"""Files in and out: STEP, IGES and BREP, their encodings, assemblies, repairs and limits."""
