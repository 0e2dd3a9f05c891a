using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Tables;
using PsiFde.Engine.Tests.Generator;

namespace PsiFde.Engine.Tests;

/// <summary>A file gives back the numbers that were saved in it, or is refused with its line.</summary>
public class CsvTests
{
    [Fact]
    public void EveryWayOfSavingGivesBackTheSameDoubles()
    {
        foreach (var file in Enumerable.Range(0, 1500).Select(seed => new SavedTable(seed)))
        {
            var sheet = Read(file.Text);
            Assert.True(file.X.SequenceEqual(Column(sheet, "x")), file.Text);
            Assert.True(file.F.SequenceEqual(Column(sheet, "f")), file.Text);
            Assert.True(file.Notes.SequenceEqual(sheet.Skipped), file.Text);
        }
    }

    [Fact]
    public void AWordInAnyRowIsRefusedWithItsLine()
    {
        foreach (var file in Enumerable.Range(0, 500).Select(seed => new SavedTable(seed, word: "overload")))
        {
            Assert.Contains($"'overload' in line {file.LineOfWord}.", Refusal(file.Text), StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData("1.5D-03", 1.5e-3)]
    [InlineData("0.15-102", 0.15e-102)]
    [InlineData("−2,5E−1", -0.25)]
    [InlineData("１２．５", 12.5)]
    [InlineData("1.1 %", 0.011)]
    [InlineData("1,234.5", 1234.5)]
    [InlineData("1.234,5", 1234.5)]
    [InlineData("1\u202F234,5", 1234.5)]
    [InlineData("-1'234'567", -1234567)]
    [InlineData("12,34,567.5", 1234567.5)]
    [InlineData("0,234", 0.234)]
    [InlineData("#N/A", double.NaN)]
    [InlineData("--", double.NaN)]
    public void ACellIsTheNumberThatItShows(string cell, double value) =>
        Assert.Equal([0, value, 0], Column(Read($"x;f\n0;0\n1;{cell}\n2;0\n"), "f"));

    [Theory]
    [InlineData("x\tf\n0\t1.234\n1\t5\n", 1.234)]
    [InlineData("x;f\n0;1,234\n0,5;5\n", 1.234)]
    [InlineData("x;f\n0;1.234\n0,5;5\n", 1234)]
    [InlineData("x,f\n0,\"1,234\"\n0.5,\"5,678\"\n", 1234)]
    [InlineData("x\tf\n0\t1,234\n1\t1,234,567\n", 1234)]
    public void OtherNumbersSettleAMarkBeforeThreeDigits(string text, double value) =>
        Assert.Equal(value, Column(Read(text), "f")[0]);

    [Theory]
    [InlineData("\"x\" \"f\"\n\"1\" 0 7\n\"2\" 1 8\n")]
    [InlineData("   x  f\n0  0  7\n1  1  8\n")]
    [InlineData("# x f\n0,7\n1,8\n")]
    [InlineData("x\tf\n0\t\t7\n1\t8\n")]
    [InlineData("when,x,f\n24 Dec 2026 12:00,0,7\n24 Dec 2026 12:01,1,8\n")]
    [InlineData("x,f,note\n0,7,\"two\nlines\"\n1,8\n")]
    [InlineData("Operator,Ann\nx,f\ncounts,turns\n0,7\n1,8\n", 1, 3)]
    [InlineData("Size: 2 by 2\n  b1 = 500 250\nData:  x  f\n 0 7\n 1 8\n", 1, 2)]
    [InlineData("id,x,f\na,0,7\nb,1,8\nTotal,1,15\n", 4)]
    [InlineData("x,f,g\n0,7,1\n1,8,1\n2,9.", 4)]
    [InlineData("Points:\t1\t2\nData:\tx\tf\n\t0\t7\n\t1\t8\n", 1)]
    [InlineData(",Max,Mod\n1,12.5,300\n\nx,w,f\n0,0,7\n1,0,8\n", 1, 2)]
    [InlineData("t,v\n0,1\n1,1\n2,1\nx,f\n0,7\n1,8\n", 1, 2, 3, 4)]
    [InlineData("x\tf\n1\t0\t7\n2\t1\t8\n")]
    [InlineData("x f\n1 0 7\n2 1 8\n")]
    [InlineData("id\tx\tf\n#1\t0\t7\n#2\t1\t8\n")]
    [InlineData("id,x,f\nA,0,7\n#2,1,8\n")]
    [InlineData("id,x,f\n1,0,7\n#2,5,5\n3,1,8\n", 3)]
    public void TheRowsAreFoundAndTheRestIsListed(string text, params int[] skipped)
    {
        var sheet = Read(text);
        Assert.Equal([0, 1], Column(sheet, "x"));
        Assert.Equal([7, 8], Column(sheet, "f"));
        Assert.Equal(skipped, sheet.Skipped);
    }

    [Theory]
    [InlineData("x;f\n0;5\n1;1,234\n", 3, "thousands")]
    [InlineData("x;f\n0;5\n1;1.234\n", 3, "thousands")]
    [InlineData("x;f\n0;0.5\n1;1,234\n", 3, "thousands")]
    [InlineData("x,f\n0,5,1,5\n1,5,2,5\n", 2, "quotes")]
    [InlineData("x,f\n0,1\n1,2\n2,1,234\n", 4, "quotes")]
    [InlineData("x,f,note\n0,1,a\n1,2,b\n2,1,234,c\n", 4, "quotes")]
    [InlineData("x f g\n0 1 2\n1 2\n2 3 4\n", 3, "NaN")]
    [InlineData("x,f\n0,1\n1,2\n\n0,3\n1,4\n", 5, "one table")]
    [InlineData("x,f\n0,1\n1,2\nx,g\n0,3\n1,4\n", 4, "another table")]
    [InlineData("x,f\nabout 0,7\n1,2\n2,3\n", 2, "finite number")]
    [InlineData("x,f\n0,7\n1,2\n2.O,3\n", 4, "finite number")]
    [InlineData("x,f\n0,7\n1,1e999\n2,3\n", 3, "finite number")]
    [InlineData("x,f\n0,5%\n1,7\n", 2, "percent")]
    [InlineData("x,f,note\n0,1,\"\n1,2,a\n2,3,\"\n3,4,b\n", 2, "quote")]
    [InlineData("x\0,\0f\0\n\00\0", 1, "UTF-8")]
    [InlineData("x,f\n0,1\n1,2\n\nx,f\n0,3\n1,4\n", 5, "another table")]
    public void ADoubtfulFileIsRefusedWithTheLineAndTheCure(string text, int line, string cure)
    {
        string message = Refusal(text);
        Assert.Matches($@"line {line}\b", message);
        Assert.Contains(cure, message, StringComparison.Ordinal);
    }

    [Fact]
    public void WholeNumbersUnderNoHeaderAreTwoColumnsOnlyIfTheRequestSaysSo()
    {
        const string Text = "1,5\n2,5\n";
        Assert.Contains("sep=", Faults(Text, "x", new() { ["x"] = 1 }), StringComparison.Ordinal);
        Assert.Empty(Faults(Text, "f", new() { ["x"] = 1, ["f"] = 2 }));
        Assert.Equal([1.5, 2.5], Read("sep=;\n" + Text).Columns[0].Values);
    }

    [Theory]
    [InlineData("0,1\n0.5,5.0\n1.5,6.0\n", "pandas")]
    [InlineData("0,1\n1,5.0\n2,6.5\n", "pandas")]
    [InlineData("0,1\n0,5.5\n1,6.5\n", "pandas")]
    [InlineData("\"t\" \"y\"\n\"1\" 0 5\n\"2\" 1 6\n", "row names")]
    [InlineData("t\ty\n1\t0\t5\n2\t1\t6\n", "row names")]
    public void ColumnsByNumberAreRefusedUnderADoubtfulHeader(string text, string cause) =>
        Assert.Contains(cause, Faults(text, "f", new() { ["x"] = 1, ["f"] = 2 }), StringComparison.Ordinal);

    [Fact]
    public void TheLineZeroOneIsAHeaderIfItIsNamedAndARowIfItIsLikeTheOthers()
    {
        Dictionary<string, ColumnChoice> names = new() { ["x"] = "0", ["f"] = "1" };
        var sheet = CsvSheet.Read("0,1\n0.5,5.0\n1.5,6.0\n", new(), Budget.Unlimited, Sheet.Wanted("x", names));
        Assert.Equal([5, 6], Column(sheet!.HeadedBy("x", names), "1"));
        Assert.Equal([1, 0.6, 0.4], Read("0,1\n0.5,0.6\n1,0.4\n").Columns[1].Values);
    }

    [Fact]
    public void ASparseFileTakesNoRoomForItsEmptyCells()
    {
        const int Size = 20_000;
        string header = "x,f" + string.Concat(Enumerable.Repeat(",c", Size)) + "\n";
        string rows = string.Concat(Enumerable.Range(0, Size).Select(row => $"{row},1\n"));
        var sheet = Read(header + rows);
        Assert.Equal(3, sheet.Columns.Select(column => column.Values).Distinct().Count());

        string longRow = "0,1" + string.Concat(Enumerable.Repeat(",1", Size)) + "\n";
        Assert.Contains("far fewer", Refusal(header + longRow + rows), StringComparison.Ordinal);
    }

    [Fact]
    public void OneStringIsReadOnceAndItsReadingCanBeCancelled()
    {
        string text = string.Concat(Enumerable.Range(0, 1000).Select(row => $"{row};1\n"));
        var cancelled = new Budget(1, long.MaxValue, () => 0, new(canceled: true));
        Assert.Throws<OperationCanceledException>(() => CsvSheet.Read(text, new(), cancelled));

        var sheets = new Sheet?[8];
        Parallel.For(0, sheets.Length, index => sheets[index] = CsvSheet.Read(text, new(), Budget.Unlimited));
        Assert.Equal(1000, sheets[0]!.Rows);
        Assert.All(sheets, sheet => Assert.Same(sheets[0], sheet));
    }

    private static Sheet Read(string text)
    {
        var faults = new FaultList();
        var sheet = CsvSheet.Read(text, faults, Budget.Unlimited, Sheet.Wanted("x", null));
        Assert.True(sheet is not null, $"{Record.Exception(faults.ThrowIfAny)?.Message}\n{text}");
        return sheet.HeadedBy("x", null);
    }

    private static double[] Column(Sheet sheet, string header) =>
        Array.Find(sheet.Columns, column => column.Header == header && column.FirstText is null)?.Values ?? [];

    private static string Refusal(string text) => Faults(text, "f", null);

    private static string Faults(string text, string expression, Dictionary<string, ColumnChoice>? names)
    {
        var spec = new EvaluationSpec
        {
            Expression = expression,
            Data = new() { Csv = text, Names = names },
        };
        return string.Join(' ', new Solver().Check(spec).Select(fault => fault.Message));
    }
}
