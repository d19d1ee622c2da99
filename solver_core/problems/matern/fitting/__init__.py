"""Fitting a Matérn field to observations by maximum likelihood."""
