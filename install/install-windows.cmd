@echo off
rem Double-click to add xlmarkov to Excel and LibreOffice. Keep this folder: they run from it.
setlocal
set "PY=py -3"
%PY% -c "" >nul 2>&1 || set "PY=python"
%PY% -c "" >nul 2>&1 || goto nopython
if not exist "%~dp0bootstrap.py" goto zipped
%PY% "%~dp0bootstrap.py" install && %PY% "%~dp0bootstrap.py" doctor
goto done
:nopython
echo Python was not found. Install Python 3.11 or later from python.org, and run this again.
goto done
:zipped
echo Extract the whole download to a folder that you will keep, and run this from there.
:done
pause
