"""What every layer needs: errors, warnings, progress, files and number formats; and, by module, text and dates."""

# ruff: noqa: F401, I001
from geohyacinth.common.errors import OUT_OF_MEMORY, GeohyacinthError, InputError, check_number, check_whole
from geohyacinth.common.errors import did_you_mean
from geohyacinth.common.files import ONLY_LOCAL_FILES, SIDE_FILES, bundled, check_input, check_named, check_output
from geohyacinth.common.files import check_suffix, for_shell, is_address, replacing, result_path, with_side_files
from geohyacinth.common.formats import aligned, area_text, bytes_text, counted, date_text, decimals_for, distance_text
from geohyacinth.common.formats import large_number_text, listing, litres_text, mass_text, money_text, place_text
from geohyacinth.common.formats import month_text, rounded, share_text, time_text
from geohyacinth.common.progress import Progress, progress_bar, silent
from geohyacinth.common.warning_log import Warn, WarningLog, ignore_warning, log, log_warning, repeat_warnings
