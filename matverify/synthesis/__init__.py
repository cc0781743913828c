"""Finding schemes. Nothing found here is reported until the verifier has accepted it."""
