"""Beyond the core: enumeration, other kinds of model, other filters, a tagger and a CRF.

Each file or folder stands alone, beside the chapter that teaches it.
"""
