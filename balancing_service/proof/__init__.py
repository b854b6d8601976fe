"""The archive's formats and the checks on them. No Django and no database: an auditor's computer runs this alone."""
