Option Explicit
Option Private Module
' Carries a worksheet function's call to Python, and keeps the reason for each error.
' It computes in the function wizard too: the usual test for the wizard is also true while a
' workbook opens, and would leave zeros in the cells.

Private Const ERROR_MARK As String = {{ERROR_MARK}}
Private Const MOST_REASONS As Long = 2000
Private reasons As New Collection
Private SpareBridge As New SparePython

' kinds has a letter for each argument: T for a table, V for one value.
Public Function SpareAsk(ByVal twin As String, ByVal args As Variant, ByVal labels As Variant, ByVal kinds As String) As Variant
    #If Mac Then
        SpareAsk = Refuse(xlErrNA, "The SPARE functions need Excel for Windows. On a Mac, use the buttons on the Spares tab.")
    #Else
        Dim i As Long, source As Range, result As Variant, bar As Long
        On Error GoTo failed
        For i = 0 To UBound(args)
            Set source = Nothing
            If TypeName(args(i)) = "Range" Then
                Set source = args(i)
                If source.Areas.Count > 1 Then
                    SpareAsk = Refuse(xlErrValue, "The argument " & labels(i) & " must be one block of cells.")
                    Exit Function
                ElseIf IsUncalculated(source) Then
                    SpareAsk = Refuse(xlErrNA, "The argument " & labels(i) & " is not calculated yet. Press F9.")
                    Exit Function
                ElseIf Mid$(kinds, i + 1, 1) = "V" And IsPlainCell(source) Then
                    args = WithValue(args, i, source.Value)  ' saves Python a dozen calls back to Excel
                Else
                    Set args(i) = UsedPart(source)
                End If
            End If
            If TypeName(args(i)) = "Error" Then
                If Not IsMissing(args(i)) Then
                    SpareAsk = PassOn(args(i), labels(i), source)
                    Exit Function
                End If
            End If
        Next i

        result = SpareBridge.XLPy().CallUDF({{MODULE}}, {{CELL_PREFIX}} & twin, (args), CallingBook(), Application.Caller)
        If VarType(result) = vbString Then
            If Left$(result, Len(ERROR_MARK)) = ERROR_MARK Then
                result = Mid$(result, Len(ERROR_MARK) + 1)
                bar = InStr(result, "|")
                result = Refuse(CLng(Left$(result, bar - 1)), Mid$(result, bar + 1))
            End If
        End If
        SpareAsk = result
        Exit Function
failed:
        SpareAsk = Refuse(xlErrValue, {{CANNOT_START}} & " Detail: " & SpareFirstLine(Err.Description))
    #End If
End Function

' Excel may call a function before its arguments' formulas, which then read as empty, and calls it
' again after them. COUNTA gives 0 for a range with such a cell.
Private Function IsUncalculated(ByVal source As Range) As Boolean
    Dim block As Range, formulas As Variant
    On Error GoTo unknown
    If source.Rows.Count = 1 And source.Columns.Count = 1 Then
        If IsEmpty(source.Value2) Then IsUncalculated = source.HasFormula
    Else
        Set block = UsedPart(source)
        If Application.WorksheetFunction.CountA(block) > 0 Then Exit Function
        formulas = block.HasFormula
        If IsNull(formulas) Then formulas = True  ' some cells have one
        IsUncalculated = formulas
    End If
unknown:
End Function

' Python reads the others itself. Value fails for a number such as 20240325 in a date's format,
' and gives a time such as 36:00 in days.
Private Function IsPlainCell(ByVal source As Range) As Boolean
    On Error GoTo unreadable
    If source.Rows.Count > 1 Or source.Columns.Count > 1 Then Exit Function
    If IsError(source.Value) Then
        IsPlainCell = True
    Else
        IsPlainCell = InStr(source.NumberFormat, ":") = 0 And InStr(source.NumberFormat, "[") = 0
    End If
unreadable:
End Function

' A new array, so that nothing is ever assigned to an element that holds the planner's cell.
Private Function WithValue(ByVal args As Variant, ByVal position As Long, ByVal item As Variant) As Variant
    Dim i As Long, result() As Variant
    ReDim result(0 To UBound(args))
    For i = 0 To UBound(args)
        If i = position Then
            result(i) = item
        ElseIf IsObject(args(i)) Then
            Set result(i) = args(i)
        Else
            result(i) = args(i)
        End If
    Next i
    WithValue = result
End Function

' Cuts off what lies below and right of the used range. The first cell stays, so that row numbers
' in messages are right and two columns stay in step.
Private Function UsedPart(ByVal source As Range) As Range
    Dim used As Range, down As Long, across As Long
    Set used = source.Worksheet.UsedRange
    down = used.Row + used.Rows.Count - source.Row
    across = used.Column + used.Columns.Count - source.Column
    If down > source.Rows.Count Then down = source.Rows.Count
    If across > source.Columns.Count Then across = source.Columns.Count
    If down < 1 Then down = 1
    If across < 1 Then across = 1
    Set UsedPart = source.Resize(down, across)
End Function

Private Function CallingBook() As Workbook
    If TypeName(Application.Caller) = "Range" Then
        Set CallingBook = Application.Caller.Worksheet.Parent
    Else
        Set CallingBook = ActiveWorkbook
    End If
End Function

Private Function PassOn(ByVal problem As Variant, ByVal label As String, ByVal source As Range) As Variant
    Dim reason As String
    If Not source Is Nothing Then
        reason = Recall(source, problem)
    ElseIf label = "fleet" And TypeName(Application.Caller) = "Range" Then
        reason = Recall(Application.Caller, problem)  ' SPARE_FLEET inside this same formula
    End If
    If reason = "" Then reason = "The argument " & label & " is itself an error."
    Remember problem, reason
    PassOn = problem
End Function

Private Function Refuse(ByVal code As Long, ByVal reason As String) As Variant
    Remember CVErr(code), reason
    Refuse = CVErr(code)
End Function

Private Sub Remember(ByVal problem As Variant, ByVal reason As String)
    Dim place As String
    On Error Resume Next
    If TypeName(Application.Caller) <> "Range" Then Exit Sub
    place = PlaceOf(Application.Caller)
    reasons.Remove place
    reasons.Add Array(Mark(Application.Caller, problem), reason), place
    If reasons.Count > MOST_REASONS Then reasons.Remove 1
End Sub

Private Function Recall(ByVal cell As Range, ByVal problem As Variant) As String
    Dim kept As Variant
    On Error GoTo unknown
    kept = reasons.Item(PlaceOf(cell))
    If kept(0) = Mark(cell, problem) Then Recall = kept(1)
unknown:
End Function

Private Function PlaceOf(ByVal cell As Range) As String
    PlaceOf = cell.Worksheet.Parent.Name & "/" & cell.Worksheet.Name & "/" & cell.Row & "/" & cell.Column
End Function

' Tells a reason that still holds from one left by an earlier formula or error in that place.
Private Function Mark(ByVal cell As Range, ByVal problem As Variant) As String
    Mark = CStr(problem) & cell.Cells(1, 1).Formula
End Function

Public Function SpareWhy(ByVal cell As Variant) As Variant
    Dim shown As Variant, reason As String
    If TypeName(cell) <> "Range" Then
        SpareWhy = "Point at the cell that shows the error, as in =SPARE_WHY(B2)."
        Exit Function
    End If
    shown = cell.Cells(1, 1).Value2
    If IsError(shown) Then
        reason = Recall(cell, shown)
        If reason = "" Then reason = "No reason is on record. Enter that cell's formula again. If this text stays, the error does not come from a SPARE function."
    End If
    SpareWhy = reason
End Function
