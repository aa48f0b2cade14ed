"""`openbell certify`, which docs/certification.md describes."""
