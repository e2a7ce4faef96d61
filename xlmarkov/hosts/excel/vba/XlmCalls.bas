Option Explicit
Option Private Module

' Passes a cell's call to Python, and turns any failure into an error value.

Private Const DESK As String = "xlmarkov.hosts.excel.desk"
Private server As Object
Private nextStart As Date
' Why Python could not be reached, for the ribbon to show. Empty while all is well.
Public XlmProblem As String

Public Function XlmCall(ByVal functionName As String, ByVal values As Variant) As Variant
    Dim attempt As Long, result As Variant
    XlmCall = CVErr(xlErrValue)
    ' The second attempt is for a Python that has ended since it was last used.
    For attempt = 1 To 2
        If Not Connect() Then Exit Function
        If TryCall("xlmarkov.udfs", functionName, values, result) Then
            If IsArray(result) Then MarkRefusedCells result
            XlmCall = result
            Exit Function
        End If
        If Located() Then Exit Function
        Set server = Nothing
    Next attempt
End Function

' xlwings cannot return an error inside a table, so one arrives as text, which SUM would skip.
Private Sub MarkRefusedCells(ByRef table As Variant)
    Dim r As Long, c As Long, lastColumn As Long
    On Error GoTo oneRow
    lastColumn = UBound(table, 2)
    For r = LBound(table, 1) To UBound(table, 1)
        For c = LBound(table, 2) To lastColumn
            If VarType(table(r, c)) = vbString Then
                If table(r, c) = "#N/A" Then table(r, c) = CVErr(xlErrNA)
            End If
        Next c
    Next r
oneRow:
End Sub

' Runs a function of desk.py for the ribbon. Raises an error if Python cannot be reached.
Public Function XlmDesk(ByVal functionName As String, ByVal values As Variant) As Variant
    Dim result As Variant
    nextStart = 0
    If Not server Is Nothing Then
        If Not TryCall("xlmarkov.udfs", "XLMARKOV_VERSION", Array(), result) Then Set server = Nothing
    End If
    If Not Connect() Then Err.Raise vbObjectError + 1, "xlmarkov", XlmProblem
    XlmDesk = server.CallUDF(DESK, functionName, values)
End Function

Private Function Connect() As Boolean
    Connect = Not server Is Nothing
    ' After a failure, wait: otherwise each of a thousand cells would try again in turn.
    If Connect Or Now < nextStart Then Exit Function
    On Error GoTo failed
    Set server = XLPy()
    XlmProblem = ""
    Connect = True
    Exit Function
failed:
    XlmProblem = "Python does not start. Run xlmarkov doctor. " & Err.Description
    nextStart = DateAdd("s", 10, Now)
End Function

Private Function TryCall(ByVal moduleName As String, ByVal functionName As String, _
        ByVal values As Variant, ByRef result As Variant) As Boolean
    On Error GoTo failed
    ' No workbook is passed, so xlwings never looks for Python code in the user's sheets.
    result = server.CallUDF(moduleName, functionName, values)
    TryCall = True
failed:
End Function

' Tells Python which cell was refused. If that works, Python is alive and the refusal stands.
Private Function Located() As Boolean
    Dim ignored As Variant
    Located = TryCall(DESK, "locate_refusal", Array(CallerName()), ignored)
End Function

Private Function CallerName() As String
    On Error Resume Next
    CallerName = Application.Caller.Worksheet.Name & "!" & Application.Caller.Address(False, False)
End Function

' Values, not Range objects: xlwings would need several COM calls to read each of those.
Public Function XlmValue(Optional ByVal given As Variant) As Variant
    If IsMissing(given) Then
        XlmValue = Empty
    ElseIf Not IsObject(given) Then
        XlmValue = given
    ElseIf given.Areas.Count > 1 Then
        ' Value2 would give the first area alone.
        XlmValue = CVErr(xlErrRef)
    Else
        ' Value2, because Value rounds a cell that is formatted as currency to four decimals.
        XlmValue = XlmUsedPart(given).Value2
    End If
End Function

' Whole columns and rows end where the sheet's used range does. They still start where they did.
Public Function XlmUsedPart(ByVal area As Range) As Range
    Dim rowCount As Long, columnCount As Long, used As Range
    Set XlmUsedPart = area
    rowCount = area.Rows.Count
    columnCount = area.Columns.Count
    If rowCount < area.Worksheet.Rows.Count And columnCount < area.Worksheet.Columns.Count Then Exit Function
    Set used = area.Worksheet.UsedRange
    If rowCount = area.Worksheet.Rows.Count Then rowCount = used.Row + used.Rows.Count - 1
    If columnCount = area.Worksheet.Columns.Count Then columnCount = used.Column + used.Columns.Count - 1
    Set XlmUsedPart = area.Resize(rowCount, columnCount)
End Function

' Adds one of a list's arguments. A union of ranges adds each of them.
Public Sub XlmAppend(ByRef values As Variant, Optional ByVal given As Variant)
    Dim area As Variant
    If IsObject(given) Then
        For Each area In given.Areas
            Push values, XlmValue(area)
        Next area
    Else
        Push values, XlmValue(given)
    End If
End Sub

Private Sub Push(ByRef values As Variant, ByVal item As Variant)
    ReDim Preserve values(0 To UBound(values) + 1)
    values(UBound(values)) = item
End Sub
