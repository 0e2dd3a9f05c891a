namespace PsiFde.Engine.Problems;

/// <summary>A request that has been read and checked, and that comes to a problem in one variable.</summary>
internal interface IReading
{
    MethodChoice Method { get; }

    /// <summary>Surveys the data, which is the first of the real work.</summary>
    Problem Build();
}
