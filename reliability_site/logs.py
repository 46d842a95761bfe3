"""Logs that hold no secrets, even where a library's error quotes one."""

import logging
import re

_SECRETS = re.compile(r"(?i)(://[^/:@\s]*:)\S+(?=@)|(\bpassword=|\bsessionid=)[^\s&;]+|(\btoken )[0-9a-f]{20,}")


class WithoutSecrets(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _SECRETS.sub(r"\1\2\3***", super().format(record))
