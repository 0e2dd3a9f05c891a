using PsiFde.Api.Documentation;
using PsiFde.Api.Evaluate;
using PsiFde.Api.Fit;
using PsiFde.Api.Hosting;
using PsiFde.Api.Matrix;
using PsiFde.Api.Pde;
using PsiFde.Api.Solve;
using PsiFde.Api.Sweep;

if (await CommandLine.AnswerAsync(args) is { } exitCode)
{
    return exitCode;
}

WarmUp.Start();

// Watching for changed settings would scan the whole working directory, which may be a home directory.
var builder = WebApplication.CreateSlimBuilder(["--hostBuilder:reloadConfigOnChange=false", .. args]);
builder.AddHosting();
builder.AddRequestLog();
builder.AddTelemetry();
builder.AddAccessControl();
builder.AddDocumentation();
builder.AddFit();

return await CommandLine.ServeAsync(builder, app =>
{
    app.UsePathPrefix();
    app.UseRequestLog();
    app.UseErrorReplies();
    app.UseAccessControl();
    app.UseDocumentation();
    app.UseRouting();

    app.MapSolve();
    app.MapPde();
    app.MapEvaluate();
    app.MapSweep();
    app.MapFit();
    app.MapMatrix();
    app.MapHealth();
});
