"""OpenSees Tcl scripts, run in a real Tcl interpreter whose commands go to OpenSeesPy."""
