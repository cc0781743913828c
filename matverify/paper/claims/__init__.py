"""The paper claim by claim, and the ``proofs/`` folder that records the evidence."""
