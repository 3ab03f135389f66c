"""Problems whose answers have been checked."""
