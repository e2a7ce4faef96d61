Option Explicit
Option Private Module

' What happens as workbooks open.

Private isDescribed As Boolean

' A colleague's workbook names the add-in by its path on their machine.
Public Sub XlmRelink(ByVal book As Object)
    Dim links As Variant, link As Variant, fileName As String
    On Error Resume Next
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Sub
    For Each link In links
        fileName = Mid$(link, InStrRev(Replace(link, "/", "\"), "\") + 1)
        If LCase$(fileName) = "xlmarkov.xlam" And LCase$(link) <> LCase$(ThisWorkbook.FullName) Then
            book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
        End If
    Next link
End Sub

' Excel refuses this while no workbook is visible, so it is tried until it has worked.
Public Sub XlmDescribeOnce()
    If isDescribed Then Exit Sub
    On Error GoTo later
    XlmDescribeAll
    isDescribed = True
later:
    ThisWorkbook.Saved = True
End Sub

Public Sub XlmDescribe(ByVal functionName As String, ByVal summary As String, ByVal helps As Variant)
    Dim fullName As String
    fullName = "'" & ThisWorkbook.Name & "'!" & functionName
    If UBound(helps) < 0 Then
        Application.MacroOptions Macro:=fullName, Description:=summary, Category:="xlmarkov"
    Else
        Application.MacroOptions Macro:=fullName, Description:=summary, Category:="xlmarkov", _
            ArgumentDescriptions:=helps
    End If
End Sub
