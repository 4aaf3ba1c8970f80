"""Each kind of participant: its set V_i, and the short cuts that give the same answers sooner."""
